//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"path"
	"strings"
)

const connections = 32

// oneSchool has 600 students on one node, and 50 subject teachers.
var oneSchool = city{students: studentsInSchool, years: 1, classesEach: 2}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(10, 0)) }

// maskedFiles returns so many for each student and subject, shuffled.
func maskedFiles(students, each int) (files []file) {
	for student := range students {
		for n := range subjects * each {
			files = append(files, oneSchool.lastYears(student, n%subjects, n/subjects))
		}
	}
	seeded().Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
	return files
}

func expectMasked(server string, files []file) {
	for _, f := range files {
		if text := ask("GET", server+f.href(), f.user, ""); strings.Contains(text, hiddenText) || !strings.Contains(text, "<masked>") {
			panic(fmt.Errorf("%s is not masked", f.href()))
		}
	}
}

// get spreads the same number of files over few repositories and over many, since each has a log to flush.
func (b *bench) get() {
	b.part("few", func(b *bench) { b.getFrom(20) })
	b.part("many", func(b *bench) { b.getFrom(studentsInSchool) })
}

func (b *bench) getFrom(students int) {
	files := maskedFiles(students, 6000/subjects/students)
	in, peers := b.install(oneSchool, files, nil), b.startPeers(files)
	expectMasked(in.gatewayURL, files)
	expectMasked(in.nodeURL, files)
	from := func(name, server string) contender { return b.wrk(name, server, "GET", connections, files) }
	got := compare(fmt.Sprintf("GET of 4 KB, masked by Kaban; %d files of %d students, 50 users", len(files), students), "per s",
		from("node", in.nodeURL), from("gateway", in.gatewayURL), from("Apache", peers.apache), from("nginx", peers.nginx), from("bare net/http", peers.bare))
	atLeast("node ÷ Apache", got.ratio("node", "Apache"), 1.5)
	report("node ÷ nginx", got.ratio("node", "nginx"))
	report("node ÷ bare net/http", got.ratio("node", "bare net/http"))
	atLeast("gateway ÷ node", got.ratio("gateway", "node"), 0.5)
}

func (b *bench) list() {
	files := make([]file, 1000)
	for n := range files {
		files[n] = oneSchool.lastYears(0, 0, n)
	}
	in, peers := b.install(oneSchool, files, nil), b.startPeers(files)
	folder := file{files[0].user, files[0].student, path.Dir(files[0].path) + "/"}
	from := func(name, server string) contender {
		if listed := strings.Count(ask("PROPFIND", server+folder.href(), folder.user, ""), ".txt</D:href>"); listed != len(files) {
			panic(fmt.Errorf("%s lists %d files", name, listed))
		}
		return b.wrk(name, server, "PROPFIND", 8, []file{folder})
	}
	expectMasked(in.nodeURL, files[:1])
	got := compare("PROPFIND of 1,000 files, with masked sizes from Kaban", "per s", from("node", in.nodeURL), from("Apache", peers.apache), from("nginx", peers.nginx))
	atLeast("node ÷ Apache", got.ratio("node", "Apache"), 5)
	report("node ÷ nginx", got.ratio("node", "nginx"))
}

// skew asks for more views than the cache holds, a few of them often.
func (b *bench) skew() {
	files := maskedFiles(studentsInSchool, 10)
	in := b.install(oneSchool, files, nil)
	zipf, asked := rand.NewZipf(seeded(), 1.01, 1, uint64(len(files)-1)), make([]file, 500_000)
	for i := range asked {
		asked[i] = files[zipf.Uint64()]
	}
	expectMasked(in.nodeURL, files)
	rate := func(cache, name string, order []file) contender {
		load := b.wrk(name, in.nodeURL, "GET", connections, order)
		return contender{name, func() float64 {
			count := func(what string) float64 { return metric(in.nodeURL, "kaban_"+cache+"_cache_"+what+"_total") }
			hits, misses := count("hits"), count("misses")
			load.measure()
			hits, misses = count("hits")-hits, count("misses")-misses
			return 100 * hits / (hits + misses)
		}}
	}
	title := fmt.Sprintf("Masked GET of %d files of 4 KB", len(files))
	compare(title, "% found in the cache", rate("view", "views, Zipf", asked), rate("view", "views, each in turn", files), rate("decision", "decisions, Zipf", asked))
	compare(title, "per s", b.wrk("Zipf", in.nodeURL, "GET", connections, asked), b.wrk("each in turn", in.nodeURL, "GET", connections, files))
}
