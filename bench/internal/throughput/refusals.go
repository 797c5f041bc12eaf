//go:build linux

package throughput

import (
	"bytes"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"time"

	"github.com/permopt/permopt/internal/system/replace"
)

// A refusal is a file of head and then so many repeats of tail, and what the error must say about it.
type refusal struct {
	command, name, head, tail string
	repeats                   int
	says                      string
}

const mtx = "%%MatrixMarket matrix coordinate real general\n"

var refusals = []refusal{
	{"solve @", "huge-n.dat", "1000000000\n1 2 3\n", "", 0, "limit"},
	{"solve @", "large-n.dat", "19000\n1 2 3\n", "", 0, "memory"},
	{"solve @", "short.dat", "3000\n1 2 3\n", "", 0, "ends after"},
	{"solve @", "negative.dat", "-5\n", "", 0, "size"},
	{"solve @", "nan.dat", "2\n0 1\nNaN 0\n0 1\n1 0\n", "", 0, "a[1][0]"},
	{"solve @", "empty.dat", "", "", 0, "empty"},
	{"solve @", "binary.dat", "", "\x00\x01\x02\xff", 1 << 20, "binary.dat"},
	{"solve @", "bomb.dat.gz", "3\n", "\n", 300 << 20, "unpack"},
	{"solve @", "deep.jsonl", `{"a":`, "[", 5 << 20, "nest"},
	{"solve @", "endless.jsonl", `{"id":"`, "x", 600 << 20, "limit"},
	{"solve @", "infinite.jsonl", `{"a":[[1e999]],"b":[[1]]}`, "", 0, "1e999"},
	{"solve @", "large.jsonl", `{"generate":"tai-a-like-19000"}`, "", 0, "memory"},
	{"solve @", "huge.jsonl", `{"generate":"tai-a-like-1000000"}`, "", 0, "1000000"},
	{"solve --a @ --b @", "dense.mtx", mtx + "19000 19000 1\n1 1 1\n", "", 0, "memory"},
	{"solve --a @ --b @", "wide.csv", "", strings.Repeat("1,", 18999) + "1\n", 3000, "memory"},
	{"solve --a @ --b @", "shape.npy", "\x93NUMPY\x01\x00\x46\x00" + fmt.Sprintf("%-69s\n", "{'descr': '<f8', 'fortran_order': False, 'shape': (4000, 4000), }"), "", 0, "shape.npy"},
	{"match @ @", "graph.mtx", mtx + "50000000 50000000 1\n1 2 1\n", "", 0, "memory"},
	{"bandwidth @", "promise.mtx", mtx + "1000 1000 900000000\n1 1 1\n", "", 0, "900000000"},
	{"bandwidth @", "rows.mtx", mtx + "50000000 50000000 1\n1 2 1\n", "", 0, "memory"},
	{"bandwidth @", "range.mtx", mtx + "3 3 1\n4 1 1\n", "", 0, "range.mtx:3"},
	{"report @", "results.jsonl", `{"v":1,"permutation":`, "[", 5 << 20, "results.jsonl"},
}

func (r *refusal) write(w io.Writer) error {
	_, err := io.WriteString(w, r.head)
	perBlock := 1 + (1<<20)/(1+len(r.tail))
	block := bytes.Repeat([]byte(r.tail), perBlock)
	for left := r.repeats; left > 0 && err == nil; left -= perBlock {
		_, err = w.Write(block[:min(left, perBlock)*len(r.tail)])
	}
	return err
}

func (b *bench) refusals() error {
	var slowest time.Duration
	var slowestName string
	var unclear []string
	for _, r := range refusals {
		path := b.path(r.name)
		if err := replace.File(path, true, r.write); err != nil {
			return err
		}
		cmd := exec.Command("sh", "-c", `ulimit -v 3906250 && exec "$0" `+strings.ReplaceAll(r.command, "@", `"$1"`), b.binary, path)
		var message strings.Builder
		cmd.Stderr = &message
		started := time.Now()
		_ = cmd.Run() // The exit status is judged below.
		if took := time.Since(started); took > slowest {
			slowest, slowestName = took, r.name
		}
		if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(message.String(), r.says) {
			unclear = append(unclear, fmt.Sprintf("; %s gave %.200q", r.name, message.String()))
		}
	}
	b.row(fmt.Sprintf("%d oversized or malformed inputs, under a 4 GB cap", len(refusals)), "a clear error within 1 s",
		unclear == nil && slowest < time.Second, "%d clear; the slowest, %s, in %.2f s%s",
		len(refusals)-len(unclear), slowestName, slowest.Seconds(), strings.Join(unclear, ""))
	return nil
}
