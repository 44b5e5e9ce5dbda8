//go:build linux && integration

package acceptance

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"kaban/internal/testkit"
)

// classmate is one of the class of thirty. All are made up.
type classmate struct {
	number         int // 出席番号
	id, name, kana string
}

// classmates are in the order of their numbers, with the ids s01 to s30. Two are 佐藤, and
// 髙橋, 山﨑 and 渡邊 are not written as most people would type them.
var classmates = func() (all []classmate) {
	for i, entry := range strings.Split("青木 陽菜,あおき ひな;阿部 蓮,あべ れん;池田 結衣,いけだ ゆい;石川 大翔,いしかわ ひろと;伊藤 さくら,いとう さくら;"+
		"井上 悠真,いのうえ ゆうま;遠藤 美咲,えんどう みさき;岡田 湊,おかだ みなと;小川 葵,おがわ あおい;加藤 颯太,かとう そうた;"+
		"木村 凛,きむら りん;グエン ミン,ぐえん みん;小林 芽依,こばやし めい;齋藤 樹,さいとう いつき;佐藤 杏,さとう あん;"+
		"佐藤 陸,さとう りく;清水 心春,しみず こはる;鈴木 大和,すずき やまと;髙橋 花子,たかはし はなこ;田中 朝陽,たなか あさひ;"+
		"中村 紬,なかむら つむぎ;長谷川 翔,はせがわ しょう;林 莉子,はやし りこ;藤田 健太,ふじた けんた;松本 彩,まつもと あや;"+
		"森 奏太,もり かなた;山﨑 七海,やまざき ななみ;山田 太郎,やまだ たろう;吉田 澪,よしだ みお;渡邊 優斗,わたなべ ゆうと", ";") {
		name, kana, _ := strings.Cut(entry, ",")
		all = append(all, classmate{i + 1, fmt.Sprintf("s%02d", i+1), name, kana})
	}
	return all
}()

// classOfThirty is a school in one process, on today's date, with no files yet. It has no Repositories:
// reach a pupil with viaGateway.
type classOfThirty struct {
	*bed
	// year is the present school year, as in Record/<year>/math.
	year int
}

// startClassOfThirty runs 1年1組 ("c1") of さくら中学校 ("sakura"). These can sign in, and admit adds others:
//
//	tannin   見本 恵子, the homeroom teacher
//	sugaku   試田 誠, who teaches the class math
//	yogo     仮屋 由美, the nurse
//	nyushi   例川 学, admissions officer of みどり高等学校 ("midori"), to which the whole class has applied
//	s19      髙橋 花子, a pupil
func startClassOfThirty(t testing.TB, settings ...string) classOfThirty {
	f := folder{t, filepath.Join(t.TempDir(), "school")}
	f.run(append([]string{"init"}, settings...)...)
	today := time.Now().In(time.FixedZone("Tokyo", 9*60*60))
	year := today.Year()
	if today.Month() < time.April {
		year--
	}
	period := fmt.Sprintf("%d-04-01,%d-03-31", year, year+1)
	students, relations := "id,name,kana\n", "person,relation,target,subject,from,to,number\n"
	for _, duty := range []string{"tannin,belong,c1,", "sugaku,teach,c1,math", "yogo,staff,sakura,", "nyushi,manage,midori,"} {
		relations += duty + "," + period + ",\n"
	}
	for _, p := range classmates {
		students += p.id + "," + p.name + "," + p.kana + "\n"
		relations += fmt.Sprintf("%s,belong,c1,,%s,%d\n%[1]s,choice,midori,,%[2]s,\n", p.id, period, p.number)
	}
	f.run("roster", "import", "--yes", writeFiles(t,
		"schools.csv", "id,name\nsakura,さくら中学校\nmidori,みどり高等学校\n", "classes.csv", "id,name,school,grade,number\nc1,1年1組,sakura,1,1\n",
		"teachers.csv", "id,name,roles\ntannin,見本 恵子,\nsugaku,試田 誠,\nyogo,仮屋 由美,post=nurse\nnyushi,例川 学,\n",
		"students.csv", students, "relations.csv", relations))
	school := classOfThirty{&bed{folder: f, Users: map[string]string{}}, year}
	school.admit("tannin", "sugaku", "yogo", "nyushi", "s19")
	school.up, school.Gateway = f.serve()
	for _, p := range classmates {
		testkit.Until(t, "the repository of "+p.id, func() bool { return school.viaGateway("tannin", p.id).Get("").Status == 200 })
	}
	return school
}

// admit gives people a password.
func (c classOfThirty) admit(users ...string) {
	for _, user := range users {
		c.Users[user] = "the password of " + user
		c.runWith(c.Users[user], "account", "password", user)
	}
}

// browserOf is signed in, at the home page.
func (c classOfThirty) browserOf(t *testing.T, user, language string, width int64) *browser {
	b := openBrowser(t, c.Gateway, language, width)
	b.signIn(user, c.Users[user])
	return b
}
