//go:build linux && integration

package acceptance

import (
	"fmt"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"kaban/internal/testkit"
)

// Widths of screens, in CSS pixels.
const (
	phoneWidth   = 375
	tabletWidth  = 820
	desktopWidth = 1100
)

// inEachSetting runs a journey in Japanese on a phone and in English on a desktop.
// With -screenshots, it also runs it the other way round.
func inEachSetting(t *testing.T, journey func(t *testing.T, language string, width int64)) {
	run := func(language string, width int64) {
		t.Run(fmt.Sprint(language, width), func(t *testing.T) { journey(t, language, width) })
	}
	run("ja", phoneWidth)
	run("en", desktopWidth)
	if *screenshots != "" {
		run("ja", desktopWidth)
		run("en", phoneWidth)
	}
}

// countPresses runs in every page, so that no way of clicking escapes the count.
const countPresses = `addEventListener("mousedown", () => { sessionStorage.testPresses = +(sessionStorage.testPresses ?? 0) + 1 }, true)`

func (b *browser) clicksSoFar() int {
	return b.gestures + evaluate[int](b, `+(sessionStorage.testPresses ?? 0)`)
}

// within fails if a job takes more clicks than its limit. Choosing in a select, ticking a box, dropping or
// picking files, and going to an address each count as one. Typing does not.
func (b *browser) within(limit int, job string, steps func()) {
	b.t.Helper()
	before := b.clicksSoFar()
	steps()
	if clicks := b.clicksSoFar() - before; clicks > limit {
		b.t.Errorf("%s took %d clicks, and may take %d", job, clicks, limit)
	} else {
		b.t.Logf("%s took %d clicks", job, clicks)
	}
}

// press clicks something that loads no other page: a box, a summary, a script's button.
func (b *browser) press(selector string) { b.t.Helper(); b.do(chromedp.Click(selector)) }

// write types at the end of a field, with the events that a keyboard sends.
func (b *browser) write(selector, text string) { b.t.Helper(); b.do(chromedp.SendKeys(selector, text)) }

// choose picks the option of a select that has this value, or else holds this text.
func (b *browser) choose(selector, option string) {
	b.t.Helper()
	b.gestures++
	if !evaluate[bool](b, fmt.Sprintf(`{
		const select = document.querySelector(%q), wanted = %q, options = [...select.options];
		const option = options.find(o => o.value === wanted) ?? options.find(o => o.text.includes(wanted));
		if (option) {
			option.selected = true;
			for (const type of ["input", "change"]) select.dispatchEvent(new Event(type, {bubbles: true}));
		}
		!!option }`, selector, option)) {
		b.t.Fatalf("%s has no option %q", selector, option)
	}
}

// pick is the step of choosing files for an input. Give it to do, or to leave if the page then changes.
func (b *browser) pick(selector string, paths ...string) chromedp.Action[chromedp.Void] {
	b.gestures++
	return chromedp.SetUploadFiles(selector, paths)
}

// drop drags files or folders from the desktop onto an element. It does not wait for what follows: see until.
func (b *browser) drop(selector string, paths ...string) {
	b.t.Helper()
	b.gestures++
	at := evaluate[[2]float64](b, fmt.Sprintf(`{
		const target = document.querySelector(%q);
		target.scrollIntoView({block: "center"});
		const box = target.getBoundingClientRect();
		[box.left + box.width / 2, (Math.max(box.top, 0) + Math.min(box.bottom, innerHeight)) / 2] }`, selector))
	const copying = 1
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: copying}
	for _, stage := range []input.DispatchDragEventType{input.DispatchDragEventTypeDragEnter, input.DispatchDragEventTypeDragOver, input.DispatchDragEventTypeDrop} {
		_, err := chromedp.Call(b.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: stage, X: at[0], Y: at[1], Data: data})
		check(b.t, err)
	}
}

// until waits for a script's condition in a loaded page, which need not be the present one.
func (b *browser) until(condition string) {
	b.t.Helper()
	testkit.Until(b.t, condition, func() bool {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && !!(`+condition+`)`))
		return err == nil && holds
	})
}

func TestTheBrowsersAidsNoticeWhatTheyShould(t *testing.T) {
	_, gateway := newSchool(t).serve()
	b := openBrowser(t, gateway, "en", desktopWidth)
	if found := b.violations(); len(found) > 0 {
		t.Errorf("the sign-in page has %q", found)
	}
	evaluate[bool](b, `
		document.querySelector("main").innerHTML = '<img src="/web/static/kaban.svg"><input type="checkbox"><select><option>a<option>b</select><textarea></textarea><p>here</p>';
		addEventListener("dragover", e => e.preventDefault());
		addEventListener("drop", e => { e.preventDefault(); window.dropped = e.dataTransfer.files[0].name }); true`)
	expectIn(t, fmt.Sprint(b.violations()), "image-alt", "select-name")
	before := b.clicksSoFar()
	b.press("[type=checkbox]")
	b.choose("select", "b")
	b.write("textarea", "typed")
	b.drop("main p", writeFiles(t, "a.txt", "a")+"/a.txt")
	b.until(`window.dropped === "a.txt"`)
	b.click(".brand")
	if clicks := b.clicksSoFar() - before; clicks != 4 {
		t.Errorf("counted %d clicks, want 4", clicks)
	}
}
