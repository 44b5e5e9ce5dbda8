package say

import (
	"fmt"
	"time"
)

// Day words a calendar's date.
func Day(date interface{ Split() (int, time.Month, int) }) Text {
	year, month, day := date.Split()
	return Text{fmt.Sprintf("%04d-%02d-%02d", year, month, day), fmt.Sprintf("%d年%d月%d日", year, month, day)}
}

// Named words a name with its id, since two people or classes can have one name.
func Named(name, id string) Text {
	if name == "" || name == id {
		return Same(id)
	}
	return Both("%s (%s)", "%s（%s）", name, id)
}
