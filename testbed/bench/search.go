//go:build linux

package main

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"kaban/testbed/internal/process"
)

// search has one subject teacher search 300 students' files of last year, which they read masked.
func (b *bench) search() {
	const students, each = 300, 50
	school := city{students: students, years: 1, classesEach: classesInSchool}
	var files []file
	plain := filepath.Join(b.dir, "plain")
	for n := range students * each {
		f := school.lastYears(n/each, 0, n%each)
		files = append(files, f)
		writeFile(filepath.Join(plain, f.student, f.path), record(n))
	}
	in := b.install(school, files, nil)
	searching := func(phrase string, hits int) func() {
		return func() {
			if got := strings.Count(ask("GET", in.gatewayURL+"/dav/?search="+url.QueryEscape(phrase), files[0].user, ""), `"excerpt"`); got != hits {
				panic(fmt.Errorf("%q has %d hits, not %d", phrase, got, hits))
			}
		}
	}
	const rare = "記録 1234" // and 12340 to 12349
	fmt.Println()
	report("the first search, which reads and masks every file (ms)", milliseconds(searching(rare, 11)))

	var byClock, byProcessor []contender
	for _, c := range []struct {
		name string
		work func()
	}{{"Kaban, 11 hits", searching(rare, 11)}, {"Kaban, a hidden phrase", searching(hiddenText, 0)}, {"Kaban, in every file", searching("所見", 1000)}} {
		byClock = append(byClock, contender{c.name, func() float64 { return milliseconds(c.work) }})
		byProcessor = append(byProcessor, contender{c.name, func() float64 {
			before := processorTime(in.members)
			c.work()
			return processorTime(in.members) - before
		}})
	}
	grep := func() float64 {
		command := exec.Command("grep", "-rliF", rare, plain)
		command.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
		must(command.Output())
		return (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds() * 1000
	}
	title := fmt.Sprintf("Search of %d students with %d masked files of 4 KB each", students, each)
	got := compare(title, "ms", append(byClock, contender{"grep -rliF", func() float64 { return milliseconds(func() { grep() }) }})...)
	for _, c := range byClock {
		atMost(c.name+" (ms)", quantile(got[c.name], 0.5), 1000)
	}
	compare(title, "ms of processor time", append(byProcessor, contender{"grep -rliF", grep})...)
	report("the node's memory (MB)", megabytes(in.members[onlyNode], "Pss"))
}

// processorTime is the milliseconds that the servers have used. Linux counts it in hundredths of a second.
func processorTime(servers map[string]*process.Process) (total float64) {
	for _, server := range servers {
		_, afterName, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", server.PID())))), ") ")
		for _, ticks := range strings.Fields(afterName)[11:13] {
			total += 10 * numberAfter(ticks, "")
		}
	}
	return total
}
