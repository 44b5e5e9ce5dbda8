package adminpages

import (
	"regexp"
	"strings"
)

// controls holds the key of the label of what does on the pages what a command or a flag does.
var controls = map[string]string{
	"roster merge": "mistake-merge", "roster rename": "mistake-rename", "roster retract": "mistake-retract-relation",
	"roster transfer": "entry-transfer", "roster template": "roster-template", "status": "nodes",
	"school": "entry-school", "year": "roster-year", "replace": "roster-replace", "reassign": "roster-reassign", "kind": "mistake-kind",
}

var (
	commandAside = regexp.MustCompile("（(--[a-z]+[^（）]*|`kaban [^`]*`)）| \\(--[a-z]+\\)")
	command      = regexp.MustCompile(" ?`kaban (roster [a-z]+|status)[^`]*` ?| ?\\B--(school|year|replace|reassign|kind)\\b(?: ID)? ?")
	labelDetail  = regexp.MustCompile(` ?[(（:].*`)
)

// inPageWords has the roster's messages, which are the commands' too, name the pages' forms and fields instead.
func inPageWords(messages []string, japanese bool, label func(key string) string) []string {
	worded := make([]string, len(messages))
	for i, text := range messages {
		text = commandAside.ReplaceAllString(strings.ReplaceAll(text, "置き換え（--replace）", "--replace"), "")
		worded[i] = command.ReplaceAllStringFunc(text, func(found string) string {
			parts := command.FindStringSubmatch(found)
			key, has := controls[parts[1]+parts[2]]
			if !has {
				return found
			}
			name := labelDetail.ReplaceAllString(label(key), "")
			if japanese {
				return "「" + name + "」"
			}
			return strings.Replace(found, strings.TrimSpace(found), "“"+name+"”", 1)
		})
	}
	return worded
}
