package batch

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"testing"
)

// A client talks to Serve, which writes only a result's objective, stop and error.
type client struct {
	*testing.T
	requests *io.PipeWriter
	replies  *bufio.Scanner
	ended    chan error
}

func newClient(t *testing.T) *client {
	in, requests := io.Pipe()
	replies, out := io.Pipe()
	c := &client{t, requests, bufio.NewScanner(replies), make(chan error, 1)}
	go func() {
		c.ended <- Serve(in, out, func(w io.Writer, r *Result) error {
			_, err := fmt.Fprintln(w, r.Objective, r.Stop, r.Error)
			return err
		})
		_ = out.Close()
	}()
	t.Cleanup(func() { _, _ = requests.Close(), replies.Close() })
	return c
}

func (c *client) send(line string, blocks ...any) {
	c.Helper()
	_, err := fmt.Fprintln(c.requests, line)
	for _, block := range blocks {
		if err == nil {
			err = binary.Write(c.requests, binary.LittleEndian, block)
		}
	}
	if err != nil {
		c.Fatal(err)
	}
}

func (c *client) expect(parts ...string) {
	c.Helper()
	for c.replies.Scan() {
		if c.replies.Text() != "" { // not a heartbeat
			break
		}
	}
	for _, part := range parts {
		if !strings.Contains(c.replies.Text(), part) {
			c.Fatalf("the reply %q lacks %q", c.replies.Text(), part)
		}
	}
}

func TestServeReadsMatricesInBinary(t *testing.T) {
	c := newClient(t)
	c.send(`{"last":true,"job":{"a":"x","b":"y","fixed":[["q",0]]},"matrices":[`+
		`{"name":"x","layout":"sparse","rows":2,"cols":2,"entries":1,"row_labels":["p","q"]},{"name":"y","layout":"dense","rows":2,"cols":2}]}`,
		[]int32{0}, []int32{1}, []float64{3}, []float64{0, 5, 7, 0})
	c.expect("=0. 21 optimal")
	c.send(`{"last":true,"job":{"kind":"match","a":"x","b":"x"},"matrices":[{"name":"x","layout":"graph","rows":3,"cols":3,"entries":2,"pattern":true}]}`,
		[]int32{0, 2}, []int32{1, 1})
	c.expect("=0. 4 ")
}

func TestServeMarksTheLastResultOfEachJob(t *testing.T) {
	c := newClient(t)
	c.send(`{"workers":1,"job":{` + four + `,"runs":2}}`)
	c.send(`{"job":{"file":"missing.dat","runs":2}}`)
	c.send(`{"job":{` + four + `,"fixed":[[0,9]],"runs":2}}`)
	c.send(`{"last":true}`)
	c.send(`{"last":true,"workers":-1,"job":{` + four + `}}`)
	for _, reply := range [][]string{{"=0+ 174"}, {"=0. 174"}, {"=1.", "missing.dat"}, {"=2+", "outside"}, {"=2."}, {"=0.", "workers is -1"}} {
		c.expect(reply...)
	}
}

func TestServeFailsOnlyTheJobOfABadMatrix(t *testing.T) {
	c := newClient(t)
	for header, fault := range map[string]string{
		`"layout":"sparse","rows":2,"cols":3`:                   "outside its shape",
		`"layout":"graph","rows":3,"cols":4`:                    "must be square",
		`"layout":"edges","rows":3,"cols":3,"row_labels":["p"]`: "number of labels",
		`"layout":"sparse","rows":0,"cols":0`:                   "is empty",
		`"layout":"sparse","rows":2000000000,"cols":2000000000`: "over the limit",
	} {
		c.send(`{"last":true,"job":{"kind":"bandwidth","a":"x"},"matrices":[{"name":"x","entries":1,"pattern":true,`+header+`}]}`, []int32{2, 0})
		c.expect("=0.", fault)
	}
}

func TestServeReportsTheBestAnswerWhenItsInputEnds(t *testing.T) {
	c := newClient(t)
	c.send(`{"last":true,"workers":1,"job":{"generate":"tai50a","time":600}}`)
	if !c.replies.Scan() || c.replies.Text() != "" {
		t.Fatalf("got %q before a heartbeat", c.replies.Text())
	}
	_ = c.requests.Close()
	c.expect("=0.", "interrupted")
	if err := <-c.ended; err != nil {
		t.Error(err)
	}
}

func TestServeRefusesAStreamThatItCannotFollow(t *testing.T) {
	for _, line := range []string{
		`hello`, `{"matrices":[{"layout":"ragged"}]}`, `{"matrices":[{"layout":"dense","rows":-1}]}`,
		`{"matrices":[{"layout":"dense","rows":4000000000,"cols":4000000000}]}`,
	} {
		if err := Serve(strings.NewReader(line+"\n"), io.Discard, nil); err == nil || !strings.Contains(err.Error(), "malformed") {
			t.Errorf("%s: got %v", line, err)
		}
	}
}
