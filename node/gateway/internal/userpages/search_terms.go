package userpages

import (
	"regexp"
	"strconv"
	"strings"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

const gradeAndClass = `(\d+)[-‐−–ーの年]-?(\d+|[a-z])`

// These read search keys.
var (
	// seatPattern is a 出席番号, perhaps after a class: 19, 19番, 1年1組19番, No. 19.
	seatPattern = regexp.MustCompile(`^(.*?)(?:no\.?|#|出席番号)?(\d+)番?$`)
	// classPattern is a class, perhaps before a 出席番号: 3-1, 3年A組, 3-1-9.
	classPattern = regexp.MustCompile(`^` + gradeAndClass + `(?:(?:組-?|-)(\d+)番?|組)?$`)
	className    = regexp.MustCompile(gradeAndClass)
	honorific    = regexp.MustCompile(`^(.+)(?:さん|くん|君|ちゃん)$`)
)

func withoutHonorific(key string) string { return honorific.ReplaceAllString(key, "$1") }

// seatsMeant returns whether a class's folder and a 出席番号 fit what was typed, or nil if that names neither.
func seatsMeant(typed string) func(class dav.Path, number int) bool {
	wanted := classPattern.FindStringSubmatch(web.SearchKey(strings.Join(strings.Fields(typed), "-")))
	seat := seatPattern.FindStringSubmatch(web.SearchKey(typed))
	if wanted == nil && seat == nil {
		return nil
	}
	return func(class dav.Path, number int) bool {
		isNumber := func(digits string) bool {
			n, _ := strconv.Atoi(digits) // one that is too large is nobody's
			return n > 0 && n == number
		}
		if wanted != nil {
			if name := className.FindStringSubmatch(web.SearchKey(class.Name())); name != nil && name[1] == wanted[1] && name[2] == wanted[2] {
				return wanted[3] == "" || isNumber(wanted[3])
			}
			if !strings.Contains(typed, "年") { // 3-1 is not No. 1 of 3-2, though 3年 19 may be No. 19
				return false
			}
		}
		return seat != nil && isNumber(seat[2]) && strings.Contains(web.SearchKey(strings.Join(class, "")), seat[1])
	}
}
