package batch

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"time"

	"github.com/permopt/permopt/internal/system/machine"
)

const (
	// heartbeat is the time between the lines of progress of a running batch. They wake a client whose reads no
	// signal can interrupt, and fail if the client has gone.
	heartbeat = 100 * time.Millisecond
	// idleAfter is the time without a batch after which memory goes back to the system.
	idleAfter = 2 * time.Second
	// lastAnswers is how long the running jobs have to report once the input has ended.
	lastAnswers = 3 * time.Second
)

// Serve runs one batch after another for a program that sends its jobs to in, with their matrices in binary.
// It is the other end of the Python package; docs/architecture.md has the protocol. encode writes a result as one line.
//
// The end of in interrupts the running jobs, and Serve returns when they have reported. It reads whatever is sent
// at once, so that a client which is writing cannot block it: the client decides how far ahead to be.
func Serve(in io.Reader, out io.Writer, encode func(io.Writer, *Result) error) error {
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	s := &server{cores: machine.Cores(), budget: machine.Budget(), out: out, encode: encode, stop: stop, arrived: make(chan struct{}, 1)}
	go s.receive(&requestReader{in: bufio.NewReaderSize(in, 64<<10), budget: s.budget})
	done := make(chan struct{})
	go func() {
		defer close(done)
		s.serve(ctx)
	}()
	<-ctx.Done()
	select {
	case <-done:
	case <-time.After(lastAnswers): // A job may be blocked, say on a pipe.
	}
	if err := context.Cause(ctx); !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	return nil
}

type server struct {
	cores  int
	budget int64
	stop   context.CancelCauseFunc

	receiving sync.Mutex
	inbox     []*Job
	arrived   chan struct{} // holds a token if inbox may have grown

	sending sync.Mutex
	out     io.Writer
	encode  func(io.Writer, *Result) error
}

func (s *server) receive(requests *requestReader) {
	for {
		job, err := requests.next()
		if err != nil {
			s.stop(err)
			return
		}
		s.receiving.Lock()
		s.inbox = append(s.inbox, job)
		s.receiving.Unlock()
		select {
		case s.arrived <- struct{}{}:
		default:
		}
	}
}

// take waits for a job. It returns nil once ctx has ended.
func (s *server) take(ctx context.Context) (job *Job) {
	for {
		s.receiving.Lock()
		if len(s.inbox) > 0 {
			job, s.inbox[0] = s.inbox[0], nil
			s.inbox = s.inbox[1:]
		}
		s.receiving.Unlock()
		if job != nil {
			return job
		}
		select {
		case <-s.arrived:
		case <-ctx.Done():
			return nil
		}
	}
}

func (s *server) serve(ctx context.Context) {
	idle := time.AfterFunc(idleAfter, debug.FreeOSMemory)
	defer idle.Stop()
	for first := s.take(ctx); first != nil; first = s.take(ctx) {
		idle.Stop()
		if err := s.runBatch(ctx, first); err != nil {
			s.stop(err)
			return
		}
		idle.Reset(idleAfter)
	}
}

// runBatch runs the jobs up to the next one that is marked as the last. Batches share nothing, so each reads its files anew.
func (s *server) runBatch(ctx context.Context, first *Job) error {
	switch {
	case first.request.Sketch:
		return s.converse(first, func(*Result) error { return s.sketch(first) })
	case first.request.Minimize > 0:
		return s.converse(first, func(r *Result) error { return s.minimize(ctx, first, r) })
	}
	options, fault := first.request.options()
	if fault != nil {
		options = Options{}
	}
	jobs := func(yield func(*Job) bool) {
		for number, job := 0, first; job != nil; number, job = number+1, s.take(ctx) {
			q := job.request
			q.number, job.origin.Err = number, cmp.Or(fault, job.origin.Err)
			if q.Job != nil && !yield(job) || q.Last {
				return
			}
		}
	}
	var latest progress
	if first.request.Progress {
		options.Progress = latest.follow(first)
	}
	defer s.startHeartbeat(latest.line)()
	return run(ctx, jobs, options, s.cores, s.budget, s.report)
}

// report sends a result after its job's number, and a mark that says whether the job will have more.
func (s *server) report(job *Job, r *Result) error {
	q, mark := job.request, '+'
	q.results++
	if q.results == max(1, job.runs) || r.Key == "" { // A job that cannot be read fails once.
		mark = '.'
	}
	line := bytes.NewBuffer(fmt.Appendf(nil, "=%d%c ", q.number, mark))
	if err := s.encode(line, r); err != nil {
		return err
	}
	return s.send(line.Bytes())
}

func (s *server) send(line []byte) error {
	s.sending.Lock()
	defer s.sending.Unlock()
	_, err := s.out.Write(line)
	return err
}

func (s *server) startHeartbeat(line func() []byte) (stop func()) {
	ticker, ended := time.NewTicker(heartbeat), make(chan struct{})
	go func() {
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				if err := s.send(line()); err != nil {
					s.stop(err)
				}
			case <-ended:
				return
			}
		}
	}()
	return func() { ended <- struct{}{} } // which waits, so that no line of this batch comes during the next
}
