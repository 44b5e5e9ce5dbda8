package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"kaban/internal/durable"
	"kaban/internal/say"
)

func addJSON(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Bool("json", false, "print JSON")
	return cmd
}

func addYes(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolP("yes", "y", false, "do not ask")
	return cmd
}

func isSet(cmd *cobra.Command, flag string) bool {
	set, _ := cmd.Flags().GetBool(flag) // a command without the flag has not set it
	return set
}

// report prints value as JSON if --json is set, and else has print write it, with tabs between columns.
func report[T any](cmd *cobra.Command, value T, forPeople func(io.Writer)) error {
	if isSet(cmd, "json") {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
	columns := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	forPeople(columns)
	return columns.Flush()
}

// showProgress returns a line that counts up, if standard error is a terminal.
func showProgress(cmd *cobra.Command, what string) func(done, total int) {
	screen, isFile := cmd.ErrOrStderr().(*os.File)
	if !isFile || !term.IsTerminal(int(screen.Fd())) {
		return func(int, int) {}
	}
	const width = 30
	var shown time.Time
	return func(done, total int) {
		if done >= total {
			fmt.Fprint(screen, "\r\x1b[K")
		} else if time.Since(shown) > 100*time.Millisecond {
			shown = time.Now()
			fmt.Fprintf(screen, "\r\x1b[K%s [%-*s] %d of %d", what, width, strings.Repeat("#", width*done/total), done, total)
		}
	}
}

// createFile writes a new file, which appears only when it is whole.
func createFile(path string, fill func(io.Writer) error) error {
	return createUnbuffered(path, func(file *os.File) error {
		buffered := bufio.NewWriterSize(file, 1<<20)
		return errors.Join(fill(buffered), buffered.Flush())
	})
}

func createUnbuffered(path string, fill func(*os.File) error) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists; choose another name", path)
	}
	return durable.Write(path, func(file io.Writer) error { return fill(file.(*os.File)) })
}

// readLine gives up at Ctrl-C, which the program catches and a plain read would not notice.
func readLine(cmd *cobra.Command, read func() (string, error)) (string, error) {
	type result struct {
		line string
		err  error
	}
	done := make(chan result, 1)
	go func() {
		line, err := read()
		if errors.Is(err, io.EOF) {
			err = nil
		}
		done <- result{strings.TrimRight(line, "\r\n"), err}
	}()
	select {
	case r := <-done:
		return r.line, r.err
	case <-cmd.Context().Done():
		return "", errors.New("interrupted; nothing was changed")
	}
}

func plainLine(cmd *cobra.Command) (string, error) {
	return readLine(cmd, func() (string, error) { return bufio.NewReader(cmd.InOrStdin()).ReadString('\n') })
}

func confirm(cmd *cobra.Command, question string) error {
	if isSet(cmd, "yes") {
		return nil
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%s [y/N] ", question)
	answer, err := plainLine(cmd)
	if answer = strings.ToLower(strings.TrimSpace(answer)); err == nil && answer != "y" && answer != "yes" {
		err = say.Error("nothing was changed; answer y, or pass --yes", "何も変更していません。反映するには y と答えるか、--yes を付けてください")
	}
	return err
}

// readPassword asks on a terminal, and otherwise takes the first line of standard input.
// A flag would show the password to everyone on the machine.
func readPassword(cmd *cobra.Command, prompt string) (string, error) {
	input, isFile := cmd.InOrStdin().(*os.File)
	if !isFile || !term.IsTerminal(int(input.Fd())) {
		return plainLine(cmd)
	}
	fd := int(input.Fd())
	if before, err := term.GetState(fd); err == nil {
		defer term.Restore(fd, before) //nolint:errcheck // after Ctrl-C; nothing more can be done
	}
	fmt.Fprint(cmd.ErrOrStderr(), prompt)
	defer fmt.Fprintln(cmd.ErrOrStderr())
	return readLine(cmd, func() (string, error) {
		password, err := term.ReadPassword(fd)
		return string(password), err
	})
}
