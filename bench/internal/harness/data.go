package harness

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

// source is a folder of public data.
type source struct{ folder, origin, layout string }

const qapLayout = "NAME.dat in QAPLIB's format, and best.csv with the columns name, n and best_known"

var sources = []source{
	{"qaplib", "QAPLIB (Burkard, Karisch and Rendl, 1997). 'scripts/fetch-qaplib.sh DIR' fetches and checks it", qapLayout},
	{
		"hard", "dre and tai-e (Drezner, Hahn and Taillard, 2005), from mistic.heig-vd.ch/taillard, and Inst (Palubeckis, 1999); " +
			"copies are in github.com/jeffrey-chr/ISA-QAP-Instances", qapLayout,
	},
	{"microarray", "de Carvalho and Rahmann (2006), from github.com/jeffrey-chr/ISA-QAP-Instances", qapLayout},
	{
		"paper", "the tables of Jiang, Liu and Wen (2016), with gaps in percent and times in seconds",
		"lp.csv (name, lp_gap, lp_s, rots_mean_gap, rots_s), variants.csv (name, and _gap and _s for each of lp, negprox, cp and " +
			"cp_negprox) and bandwidth-graphs.csv (name, best)",
	},
	{
		"bounds", "published bounds for QAPLIB, such as those of Anstreicher and Brixius (2001)",
		"bounds.csv with the columns name, glb, pb, qpb, rlt1, rlt2, dnn and best_listed",
	},
	{
		"bandwidth", "the Harwell-Boeing set (Marti and others, 2001) and the SuiteSparse collection (Davis and Hu, 2011)",
		"hb113/, paper49/ and large/, each with NAME.mtx; the first two with best.csv (name first, and best_known or paper_best); " +
			"profile.csv (folder, name, boost_sloan)",
	},
	{
		"arrangement", "Petit's graphs for minimum linear arrangement (2003)",
		"NAME.mtx.gz, and best.csv with the columns name and best_known",
	},
	{
		"linear-ordering", "LOLIB (Reinelt) and xLOLIB (Schiavinotto and Stützle), with the values of Lugo, Segura and Miranda (2022)",
		"NAME.gz with n and then the matrix, and best.csv (name, best_known), which has the largest sums above the diagonal",
	},
	{
		"feedback", "ISCAS circuits (from A. Dasdan) and de Bruijn graphs (Baharev and others, 2021)",
		"NAME.mtx.gz, and best.csv (name, best_known) with the least feedback",
	},
	{"games", "international football, from github.com/martj42/international_results (M. Jürisoo)", "2018-2022.csv.gz with those years' rows"},
	{
		"diversity", "MDPLIB (Martí, Gallego, Duarte and Pardo)",
		"NAME.txt.gz with 'n k' and then 'i j d' from 0, and best.csv (name, best_known, k)",
	},
	{
		"mapping", "task graphs that VieM (Schulz and Träff, 2017) made from two of Petit's meshes",
		"3elt-128.graph.gz, big-1024.graph.gz and big-4096.graph.gz in METIS format",
	},
	{
		"molecules", "the IAM database (Riesen and Bunke, 2008), with the optima of D'Ascenzo and others (2025), from github.com/meffertj/FORI-GED",
		"GXL files, and pairs.csv with the columns group (such as aids_21_30), a, b and distance",
	},
	{
		"graphs", "celegans/ from github.com/neurodata/bgm, larva/ from github.com/neurodata/bilateral-connectome, proteins/ from " +
			"github.com/waynebhayes/SANA, yeast/, voles/ and networks/ from Skitsas and others (EDBT 2023), and the pairs of " +
			"networks of Zeng and others (WWW 2023)",
		"edge lists and Matrix Market files under the names in bench/graphs.go and bench/networks.go; " +
			"a pair's truth.csv and seeds.csv count from 0",
	},
}

func (s source) String() string {
	return fmt.Sprintf("%s/\n  From:  %s.\n  Holds: %s.", s.folder, s.origin, s.layout)
}

// DescribeData says where each folder of public data comes from, and how to lay it out.
func DescribeData(out io.Writer) {
	for _, s := range sources {
		fmt.Fprintln(out, s)
	}
}

// CheckData returns an error that says how to get the first folder that a suite lacks.
func (s Suite) CheckData(root string) error {
	for _, folder := range s.Data {
		if _, err := os.Stat(filepath.Join(root, folder)); root != "" && err == nil {
			continue
		}
		where := "in a folder that -data or PERMOPT_DATA names"
		if root != "" {
			where = "in " + root
		}
		known := slices.IndexFunc(sources, func(s source) bool { return s.folder == folder })
		return fmt.Errorf("the suite %s needs this public data, %s:\n%v", s.Name, where, sources[known])
	}
	return nil
}
