package batch

import (
	"context"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"
)

// formerKeys returns the other keys under which earlier releases stored a run.
func (p *plan) formerKeys(f files, seed uint64) (keys []string) {
	p.recalling.Do(func() {
		if first, differs := p.firstFingerprint(); differs {
			p.former = append(p.former, first)
		}
		if second, differs := p.secondFingerprint(f); differs {
			p.former = append(p.former, second)
		}
	})
	for _, former := range p.former {
		keys = append(keys, former.key(seed))
	}
	return keys
}

// firstFingerprint returns the one that the first release gave the job, if that is another. It counted the
// names of output files, and the flags of other kinds.
func (p *plan) firstFingerprint() (first fingerprint, differs bool) {
	in, j := p.instance, &p.job
	if j.outputs == nil && j.flags == nil {
		return first, false
	}
	var d digest
	d.data(in)
	d.flag("maximize", j.Kind() != QAP && specOf[qapSpec](j).maximize)
	if j.Kind() == Bandwidth {
		specOf[matchSpec](j).key(&d, in)
	}
	j.spec().key(&d, in)
	if j.Kind() == QAP && j.given == nil {
		specOf[matchSpec](j).key(&d, &Instance{})
	}
	d.flag("drop_zeros", j.Kind() != Bandwidth && specOf[bandwidthSpec](j).dropZeros)
	d.settings(j, p.params)
	for _, name := range [...]string{"write_solution", "write_order", "write_matrix", "write_picture"} {
		if path := j.outputPath(name); path != "" {
			d.text(name, filepath.Base(path))
		}
	}
	first = xxh3.Hash128(d).Bytes()
	return first, first != p.fingerprint
}

// secondFingerprint returns the one that the second release gave the job, if it read a file in
// another way and still posed the same problem.
func (p *plan) secondFingerprint(f files) (second fingerprint, differs bool) {
	if !p.instance.isRevised {
		return second, false
	}
	job := p.job
	job.reading.AsSecondRelease = true
	in, err := load(context.Background(), &job, f, nil)
	if err != nil {
		return second, false
	}
	then, errThen := in.Problem()
	now, errNow := p.instance.Problem()
	second = fingerprintOf(in, p.params)
	return second, errThen == nil && errNow == nil && then == now && second != p.fingerprint
}

// isRevised reports whether the second release read one of the files in another way, and all can be read again.
func (in *inputs) isRevised() (revised bool) {
	for _, s := range in.read {
		revised = revised || s.matrix.Reading.Revised
	}
	for _, s := range in.read {
		if revised && isPipe(s.path) {
			return false
		}
	}
	return revised
}

// isPipe reports whether reading the file at path uses it up.
func isPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}
