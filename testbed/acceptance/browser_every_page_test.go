//go:build linux && integration

package acceptance

import (
	"fmt"
	"net/url"
	"os/user"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// pageQueries are what a page is opened with, besides nothing at all. A new page is tried without being listed,
// and must be listed only if it then shows nothing but a refusal.
var pageQueries = map[string][]string{
	"/web/":                    {"nothing"},
	"/web/browse":              {"?path={school}", "?path={class}", "?path={pupil}", "?path={pupil}/Record", "?path={pupil}/Record/{year}", "?path={folder}", "?path={text}", "?path={picture}", "?path=共有 Shared", "?path=a\\b"},
	"/web/search":              {"?student-name=さとう", "?student-name=あきらめない"},
	"/web/download":            {"?path={text}"},
	"/web/zip":                 {"?path={folder}"},
	"/web/carry":               {"?path={text}"},
	"/web/trash":               {"?path={folder}"},
	"/web/edit":                {"?path={text}", "?path={picture}"},
	"/web/version":             {"?path={text}&version={version}"},
	"/web/shown":               {"?path={picture}&picture=1"},
	"/web/thumbnail":           {"?path={picture}"},
	"/web/marks":               {"?path={picture}"},
	"/web/preview":             {"?path={picture}"},
	"/web/share":               {"?path={text}", "?path={text}&teacher=sugaku"},
	"/web/workflows":           {"?student=s19", "?pupil=さとう"},
	"/web/class":               {"?path={class}"},
	"/web/class/give":          {"?path={class}"},
	"/web/class/scans":         {"?path={class}"},
	"/web/applicants":          {"?path={class}"},
	"/web/applicants/open":     {"?path={pupil}"},
	"/web/applicants/next":     {"?path={class}"},
	"/web/admin/roster/person": {"?id=s19", "?id=sugaku"},
	"/web/admin/access":        {"?student=s19&file=ePortfolio/感想文.txt", "?student=s19&file=ePortfolio/感想文.txt&user=yogo", "?student=s99", "?student=s19&on=あした"},
	"/web/admin/audit":         {"?student=s19", "?user=管理者"},
	"/web/admin/trash":         {"?student=s19", "?student=s99"},
}

// laterSteps open only in the middle of a job, and its own journey looks at them. Here they show their refusal.
var laterSteps = []string{
	"/web/", "/web/oidc", "/web/oidc/callback", "/invitation", "/web/admin/roster/preview", "/web/class/check", "/web/class/proof", "/web/class/batch",
}

func TestEveryPageInABrowser(t *testing.T) {
	school := startClassOfThirty(t)
	school.run("account", "promote", "sugaku")
	own := school.viaGateway("s19", "s19").In("ePortfolio")
	own.Put("感想文.txt", "下書き").Is(201)
	own.Put("感想文.txt", "「星の旅」を読んで\nあきらめないことが大切だと思いました。<mask>わたしの家でも、同じことがありました。</mask>\n\n先生から：自分の言葉で書けています。評価 <mask>Ａ</mask>").Is(204)
	own.Put("夕焼け.png", sunset(40)).Is(201)
	own.Put("メモ.txt", "消すもの").Is(201)
	own.Do("DELETE", "メモ.txt", "").Is(204)
	own.Raw("PUT", own.URL("感想文.txt")+fmt.Sprintf("?share=sugaku&until=%d-03-31", school.year+1), "").Is(204)
	school.viaGateway("sugaku", "s19").Put(fmt.Sprintf("Record/%d/math/小テスト.txt", school.year), "八十点").Is(201)
	version := regexp.MustCompile(`"id":"([^"]+)"`).FindStringSubmatch(own.Raw("GET", own.URL("感想文.txt")+"?versions", "").Body)[1]

	var paths []string
	for _, door := range allDoors(t) {
		if door.isPage && (door.method == "GET" || door.name == "/web/") {
			paths = append(paths, strings.TrimSuffix(strings.TrimPrefix(door.name, "GET "), "{$}"))
		}
	}
	tour := func(t *testing.T, language string, width int64) {
		t.Parallel()
		w := pageTour{openBrowser(t, school.Gateway, language, width), map[string]bool{}, map[string]bool{}}
		w.visit("nobody", "/web/sign-in", "")
		class := fmt.Sprintf("さくら中学校/1年1組 (%d)", school.year)
		for _, reader := range [][2]string{{"tannin", class}, {"s19", ""}, {"sugaku", class}, {"nyushi", fmt.Sprintf("みどり高等学校/志願者 Applicants (%d)", school.year)}} {
			user, class := reader[0], reader[1]
			top, _, _ := strings.Cut(class, "/")
			pupil := class + "/髙橋 花子 (s19)"
			places := strings.NewReplacer("{school}", url.QueryEscape(top), "{class}", url.QueryEscape(class), "{pupil}", url.QueryEscape(pupil),
				"{folder}", url.QueryEscape(pupil+"/ePortfolio"), "{text}", url.QueryEscape(pupil+"/ePortfolio/感想文.txt"),
				"{picture}", url.QueryEscape(pupil+"/ePortfolio/夕焼け.png"), "{version}", version, "{year}", fmt.Sprint(school.year))
			w.browser = school.browserOf(t, user, language, width)
			for _, path := range paths {
				for _, query := range append([]string{""}, pageQueries[path]...) {
					if path == "/web/language" {
						query = "?code=" + language
					}
					w.visit(user, path, places.Replace(query))
				}
			}
		}
		for _, path := range paths {
			if !w.opened[path] && !slices.Contains(laterSteps, path) {
				t.Errorf("%s has opened for nobody: give it a line in pageQueries", path)
			}
		}
	}
	t.Run("ja", func(t *testing.T) { tour(t, "ja", phoneWidth) })
	if *screenshots != "" {
		t.Run("en", func(t *testing.T) { tour(t, "en", desktopWidth) })
	}
}

// pageTour looks once at each different page that it comes to.
type pageTour struct {
	*browser
	seen, opened map[string]bool
}

func (w pageTour) visit(user, path, query string) {
	type answer struct {
		OK   bool
		Main string // empty for a download
	}
	got, err := chromedp.Run(w.ctx, chromedp.Evaluate[answer](fmt.Sprintf(`fetch(%q).then(async r => ({OK: r.ok,
		Main: r.headers.get("Content-Type")?.startsWith("text/html") ? new DOMParser().parseFromString(await r.text(), "text/html").querySelector("main").textContent : ""}))`,
		path+query), chromedp.EvalAwaitPromise))
	check(w.t, err)
	w.opened[path] = w.opened[path] || got.OK
	if got.Main == "" || w.seen[got.Main] {
		return
	}
	w.seen[got.Main] = true
	name := fmt.Sprintf("%03d-%s%s", len(w.seen), user, strings.ReplaceAll(path, "/", "-"))
	w.open(path + query)
	w.look(name)
	if *screenshots != "" {
		other := *w.browser
		other.width = phoneWidth + desktopWidth - w.width
		w.do(chromedp.EmulateViewport(other.width, 640))
		other.photograph(name)
		w.do(chromedp.EmulateViewport(w.width, 640))
	}
	if w.language != "ja" {
		return
	}
	if english := englishIn(evaluate[[]string](w.browser, wordsOfThePage)); len(english) > 0 {
		w.t.Errorf("the Japanese page %s has English: %q", name, english)
	}
}

// wordsOfThePage has what is folded away or only spoken too. It leaves out source code, and what a page offers to whoever runs the servers.
const wordsOfThePage = `{
	const page = document.documentElement.cloneNode(true), texts = [];
	page.querySelectorAll("code, [translate=no], style, noscript, header a[lang=en], .technical [lang=en]").forEach(e => e.remove());
	for (const walk = document.createTreeWalker(page, NodeFilter.SHOW_TEXT); walk.nextNode();) texts.push(walk.currentNode.data.trim());
	for (const name of ["aria-label", "placeholder", "alt", "title"]) page.querySelectorAll("[" + name + "]").forEach(e => texts.push(e.getAttribute(name)));
	texts }`

var (
	// notEnglish is the ids of people, posts and the server, files' names, commands, tags, and the names of products.
	notEnglish = regexp.MustCompile(`\b(tannin|sugaku|yogo|nyushi|sakura|midori|local)\b|（(principal|nurse|Personal/health/)）|[\w-]*\.[a-z]{3,4}\b|^ePortfolio/作文.txt$|` +
		regexp.QuoteMeta(must(user.Current()).Username) + `|kaban( [a-z]+)+|</?mask(ed)?>|` +
		`Kaban|Word|Excel|Windows|WebClient|macOS|Finder|Dolphin|Linux|Chrome(book)?|Google|Microsoft|Authenticator|JavaScript|\bzip\b`)
	englishWord = regexp.MustCompile(`[A-Za-z][a-z]{2,}`)
)

func englishIn(texts []string) []string {
	slices.Sort(texts)
	return slices.DeleteFunc(slices.Compact(texts), func(text string) bool { return !englishWord.MatchString(notEnglish.ReplaceAllString(text, "")) })
}
