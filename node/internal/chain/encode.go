package chain

import (
	"encoding/json"
	"strconv"
	"time"

	"kaban/node/audit"
)

// appendEntry writes what json.Marshal would, in a fifth of the time; every request waits for it.
func appendEntry(text []byte, e *audit.Entry) []byte {
	text = append(e.Time.AppendFormat(append(text, `{"time":"`...), time.RFC3339Nano), '"')
	text = appendField(text, `,"user":`, e.User)
	text = appendIfSet(text, `,"from":`, e.From)
	text = appendIfSet(text, `,"student":`, e.Student)
	text = appendField(text, `,"action":`, e.Action)
	text = appendIfSet(text, `,"method":`, e.Method)
	text = appendIfSet(text, `,"path":`, e.Path)
	text = appendIfSet(text, `,"detail":`, e.Detail)
	text = appendIfSet(text, `,"content":`, e.Content)
	text = appendField(text, `,"outcome":`, e.Outcome)
	if e.Status != 0 {
		text = strconv.AppendInt(append(text, `,"status":`...), int64(e.Status), 10)
	}
	text = appendIfSet(text, `,"reason":`, e.Reason)
	if r := e.Relation; r != nil {
		text = appendField(text, `,"relation":{"kind":`, string(r.Kind))
		text = appendIfSet(text, `,"subject":`, r.Subject)
		text = appendField(text, `,"school":`, r.School)
		text = appendIfSet(text, `,"class":`, r.Class)
		text = appendField(text, `,"from":`, r.From.String())
		text = append(appendField(text, `,"to":`, r.To.String()), '}')
	}
	text = appendIfSet(text, `,"rule":`, e.Rule)
	if e.PolicyVersion != 0 {
		text = strconv.AppendUint(append(text, `,"policyVersion":`...), e.PolicyVersion, 10)
	}
	text = strconv.AppendBool(append(text, `,"masked":`...), e.Masked)
	if e.Corrected != 0 {
		text = strconv.AppendInt(append(text, `,"corrected":`...), e.Corrected, 10)
	}
	return append(text, '}')
}

func appendIfSet(text []byte, name, value string) []byte {
	if value == "" {
		return text
	}
	return appendField(text, name, value)
}

// appendField leaves any value that may need an escape to the library.
func appendField(text []byte, name, value string) []byte {
	text = append(text, name...)
	for i := range len(value) {
		if c := value[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			quoted, _ := json.Marshal(value) // a string cannot fail
			return append(text, quoted...)
		}
	}
	return append(append(append(text, '"'), value...), '"')
}
