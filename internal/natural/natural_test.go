package natural

import "testing"

func TestNamesAreInTheOrderThatPeopleCount(t *testing.T) {
	for _, names := range [][]string{
		{"第1回", "第２回", "第三回", "第9回", "第十回", "第１１回", "第二十回", "第二十一回", "第百回", "第101回"},
		{"一学期", "二学期", "三学期"},
		{"令和二年", "令和九年", "令和十年"},
		{"二〇一九年", "2020年", "二千二十一年"},
		{"作文 二.txt", "作文 三.txt", "作文 十.txt"},
		{"essay.txt", "Essay 2.txt", "essay 10.txt", "essay 99999999999999999999998.txt", "essay 99999999999999999999999.txt"},
		{"①", "②", "⑩"},
		{"0", "01", "1", "002", "10"},
		{"あ", "イ", "ｳ", "え"},
		{"1001", "あ", "三浦", "千葉"},
	} {
		for i, a := range names {
			for _, b := range names[i+1:] {
				if Compare(a, b) >= 0 || Compare(b, a) <= 0 || Compare(a, a) != 0 {
					t.Errorf("%s is not before %s", a, b)
				}
			}
		}
	}
}
