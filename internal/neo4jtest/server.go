//go:build integration

// Package neo4jtest runs a real Neo4j for a test, through testbed/neo4j/start. It touches no server but
// the one that it started, and only tests may import it.
package neo4jtest

import (
	"context"
	"crypto/x509"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"kaban/internal/freeze"
)

const (
	startLimit = 10 * time.Minute // the first start downloads Neo4j
	stopLimit  = time.Minute
)

// Server is a Neo4j on loopback. Its methods are for one goroutine at a time.
type Server struct {
	port, dir string
	// These are a secure server's.
	ca, password string
	settings     []string
	trusted      *x509.CertPool

	process *os.Process
	// exited is closed when process has ended.
	exited chan struct{}
}

// Start returns an empty Neo4j that answers queries with no password, and removes it when the test ends.
// Starting takes seconds: share a server among subtests, and Wipe it between them.
func Start(t testing.TB) *Server {
	t.Helper()
	s := newServer(t)
	s.launch(t)
	return s
}

func newServer(t testing.TB) *Server {
	t.Helper()
	for _, tool := range []string{"java", "mvn"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Fatalf("Neo4j needs a Java 17 JDK and Maven: %v", err)
		}
	}
	s := &Server{port: freePort(t), dir: t.TempDir()}
	t.Cleanup(s.kill)
	return s
}

// URL returns the server's neo4j:// or neo4j+s:// address, which a restart keeps.
func (s *Server) URL() string { return "neo4j" + s.afterScheme() }

func (s *Server) afterScheme() string {
	if s.trusted != nil {
		return "+s://127.0.0.1:" + s.port
	}
	return "://127.0.0.1:" + s.port
}

// PID returns the id of the server's process, which a restart changes.
func (s *Server) PID() int { return s.process.Pid }

// Stop shuts the server down, even if it is suspended, and keeps its data.
func (s *Server) Stop(t testing.TB) {
	t.Helper()
	if s.process.Signal(syscall.SIGTERM) == nil { // it may have ended
		_ = freeze.Thaw(s.PID())
	}
	select {
	case <-s.exited:
	case <-time.After(stopLimit):
		t.Fatalf("Neo4j did not stop within %v:\n%s", stopLimit, s.output())
	}
}

// Restart stops the server if it runs, and starts it with the same port and data.
func (s *Server) Restart(t testing.TB) {
	t.Helper()
	s.Stop(t)
	s.launch(t)
}

func (s *Server) kill() {
	if s.process != nil {
		_ = s.process.Kill() // fails only if it has ended already
		<-s.exited
	}
}

func (s *Server) launch(t testing.TB) {
	t.Helper()
	output, err := os.Create(s.outputPath())
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	script := filepath.Join(filepath.Dir(string(module)), "testbed", "neo4j", "start")
	command := exec.Command(script, append([]string{s.port, filepath.Join(s.dir, "neo4j")}, s.settings...)...)
	command.Stdout, command.Stderr, command.SysProcAttr = output, output, dieWithParent()
	if _, measuring := t.(*testing.B); !measuring {
		// A test ends before the JVM's optimising compiler has repaid its work.
		command.Env = append(os.Environ(), "JDK_JAVA_OPTIONS=-XX:TieredStopAtLevel=1")
	}

	started, exited := make(chan error), make(chan struct{})
	go func() {
		defer close(exited)
		runtime.LockOSThread() // the parent that the server dies with is this thread
		err := command.Start()
		started <- err
		if err == nil {
			_ = command.Wait() // a signal is the usual end; await reports an early one
		}
	}()
	if err := <-started; err != nil {
		t.Fatal(err)
	}
	s.process, s.exited = command.Process, exited
	s.await(t)
}

// await waits for the server's own word before it connects: if another process has taken the
// port, a query would reach that one.
func (s *Server) await(t testing.TB) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), startLimit)
	defer cancel()
	poll := time.NewTicker(50 * time.Millisecond)
	defer poll.Stop()
	for !strings.Contains(s.output(), "Neo4j is serving") || !s.answers(ctx) {
		select {
		case <-poll.C:
		case <-s.exited:
			t.Fatalf("Neo4j ended while starting:\n%s", s.output())
		case <-ctx.Done():
			t.Fatalf("Neo4j did not answer within %v:\n%s", startLimit, s.output())
		}
	}
}

func (s *Server) answers(ctx context.Context) bool {
	err := s.run(ctx, "", "RETURN 1")
	return err == nil || strings.Contains(err.Error(), "CredentialsExpired") // as a new secure server says
}

func (s *Server) outputPath() string { return filepath.Join(s.dir, "output.log") }

func (s *Server) output() string {
	text, err := os.ReadFile(s.outputPath())
	if err != nil {
		return err.Error()
	}
	return string(text)
}

func freePort(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}
