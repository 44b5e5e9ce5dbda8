//go:build linux

package main

import (
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

func (b *bench) large() {
	const size = 256 << 20
	whole, masked := oneSchool.thisYears(0, 0, 0), oneSchool.lastYears(0, 0, 0)
	in, text := b.install(oneSchool, []file{whole, masked}, nil), strings.Repeat(record(0), size/4096)
	onDisk := func(f file) string {
		return filepath.Join(in.home, "nodes", onlyNode, "repositories", f.student, "files", f.path)
	}
	writeFile(onDisk(whole), text)
	writeFile(onDisk(masked), text)
	download := func(f file) float64 {
		return size / 1e6 / timed(func() { send("GET", in.nodeURL+f.href(), f.user, nil, io.Discard) }).Seconds()
	}
	expectMasked(in.nodeURL, []file{masked})
	got := compare("Download of 256 MiB of text from a node", "MB of the file per s",
		contender{"whole", func() float64 { return download(whole) }},
		contender{"masked, first after a change", func() float64 {
			check(os.Chtimes(onDisk(masked), time.Now(), time.Now()))
			return download(masked)
		}},
		contender{"masked, once listed or read", func() float64 { return download(masked) }})
	atLeast("masked, first after a change ÷ whole", got.ratio("masked, first after a change", "whole"), 0.5)
	atLeast("masked, once listed or read ÷ whole", got.ratio("masked, once listed or read", "whole"), 0.5)
}

const writers = 16

// writing returns a contender whose figure is writes a second. n is new for each write.
func writing(name string, write func(writer, n int)) contender {
	var last atomic.Int64
	return contender{name, func() float64 {
		first, began := last.Load(), time.Now()
		var running sync.WaitGroup
		for writer := range writers {
			running.Go(func() {
				for time.Since(began) < *duration {
					write(writer, int(last.Add(1)))
				}
			})
		}
		running.Wait()
		return float64(last.Load()-first) / time.Since(began).Seconds()
	}}
}

func (b *bench) put() {
	files, newFiles := make([]file, writers), make([]file, writers)
	for writer := range files {
		files[writer] = oneSchool.thisYears(writer, 0, 0)
		newFiles[writer] = files[writer]
		newFiles[writer].path = path.Dir(files[writer].path) + "/*.txt"
		check(os.Mkdir(filepath.Join(b.dir, fmt.Sprint(writer)), 0o700))
	}
	in, text := b.install(oneSchool, files, nil), record(0)
	for _, f := range files { // which signs its writer in
		ask("PUT", in.nodeURL+f.href(), f.user, text)
	}
	bare := func(writer, n int) (dir string) {
		dir = filepath.Join(b.dir, fmt.Sprint(writer))
		temporary := must(os.Create(filepath.Join(dir, "temporary")))
		must(temporary.WriteString(text))
		check(temporary.Sync())
		check(temporary.Close())
		check(os.Rename(temporary.Name(), filepath.Join(dir, fmt.Sprint(n))))
		return dir
	}
	got := compare("Durable PUT of 4 KB, 16 writers", "per s",
		b.wrk("new files", in.nodeURL, "PUT", writers, newFiles),
		b.wrk("overwrites, which keep a version", in.nodeURL, "PUT", writers, files),
		writing("write, fsync, rename", func(writer, n int) { bare(writer, n) }),
		writing("the same, and fsync the folder", func(writer, n int) {
			folder := must(os.Open(bare(writer, -n)))
			defer folder.Close()
			check(folder.Sync())
		}))
	atLeast("new files ÷ write, fsync, rename", got.ratio("new files", "write, fsync, rename"), 0.5)
	atLeast("overwrites ÷ write, fsync, rename", got.ratio("overwrites, which keep a version", "write, fsync, rename"), 0.5)
	report("new files ÷ the loop that flushes its folder too", got.ratio("new files", "the same, and fsync the folder"))
}
