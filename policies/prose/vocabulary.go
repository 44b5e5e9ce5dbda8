package prose

import (
	"strings"

	"kaban/internal/say"
	"kaban/policies/internal/value"
	"kaban/policies/xacml"
)

// word is an attribute that Kaban sets.
type word struct {
	category string
	kind     value.Kind
	noun     say.Text
	several  bool // it can have more than one value
}

// rolePrefix begins the name of a group of roles, and its id.
const rolePrefix = "urn:kaban:role:"

var standardNames = map[string]string{
	"urn:oasis:names:tc:xacml:1.0:subject:subject-id":           "subjectId",
	"urn:oasis:names:tc:xacml:1.0:resource:resource-id":         "resourceId",
	"urn:oasis:names:tc:xacml:1.0:action:action-id":             "actionId",
	"urn:oasis:names:tc:xacml:1.0:environment:current-date":     "currentDate",
	"urn:oasis:names:tc:xacml:1.0:environment:current-time":     "currentTime",
	"urn:oasis:names:tc:xacml:1.0:environment:current-dateTime": "currentDateTime",
}

// nameOf returns "" for an id that is not in the vocabulary.
func nameOf(id string) (string, word) {
	if isRole(id) {
		return id, wordFor(id)
	}
	name, isOurs := strings.CutPrefix(id, "urn:kaban:attribute:")
	for _, standard := range standardNames {
		isOurs = isOurs && name != standard
	}
	if !isOurs {
		name = standardNames[id]
	}
	if known, found := vocabulary[name]; found {
		return name, known
	}
	return "", word{}
}

func wordFor(name string) word {
	switch group, isGroup := strings.CutPrefix(name, rolePrefix); {
	case !isGroup:
		return vocabulary[name]
	case group == "post":
		return ofUser(value.String, "their post", "役職")
	case group == "department":
		return ofUser(value.String, "their department", "所属")
	default:
		return ofUser(value.String, "their role in “"+group+"”", "「"+group+"」の役割")
	}
}

func text(english, japanese string) say.Text { return say.Text{English: english, Japanese: japanese} }

func wordsOf(category string) func(kind value.Kind, english, japanese string) word {
	return func(kind value.Kind, english, japanese string) word {
		return word{category: category, kind: kind, noun: text(english, japanese)}
	}
}

func several(w word) word {
	w.several = true
	return w
}

var (
	ofUser, ofFile    = wordsOf(xacml.CategorySubject), wordsOf(xacml.CategoryResource)
	ofAction, ofClock = wordsOf(xacml.CategoryAction), wordsOf(xacml.CategoryEnvironment)
)

// vocabulary is by the names of attributes.alfa.
var vocabulary = map[string]word{
	"subjectId":           ofUser(value.String, "their user id", "利用者ID"),
	"subjectType":         ofUser(value.String, "their relation to the student", "生徒との関係"),
	"subjectTeachingArea": ofUser(value.String, "the subject that they teach", "担当教科"),
	"subjectOtherNames":   several(ofUser(value.String, "another name of the subject that they teach", "担当教科の別名")),
	"subjectInteractFrom": ofUser(value.Date, "their first day with the class or school", "その学級・学校の担当を始めた日"),
	"subjectInteractTo":   ofUser(value.Date, "their last day with the class or school", "その学級・学校の担当を終える日"),
	"sharedFrom":          ofUser(value.Date, "their first day with the student", "生徒の担当を始めた日"),
	"sharedTo":            ofUser(value.Date, "their last day with the student", "生徒の担当を終える日"),
	"subjectIsStarter":    ofUser(value.Boolean, "whether they began the workflow", "手続きを始めた本人かどうか"),
	"schoolRelation":      ofUser(value.String, "their relation to the other school", "相手の学校との関係"),
	"schoolRelationFrom":  ofUser(value.Date, "their first day at the other school", "相手の学校に着任した日"),
	"schoolRelationTo":    ofUser(value.Date, "their last day at the other school", "相手の学校を離任する日"),

	"resourceId":                ofFile(value.String, "the file's path", "ファイルの場所"),
	"resourceOwner":             ofFile(value.String, "the student's id", "生徒ID"),
	"resourceOwnerInteractFrom": ofFile(value.Date, "the student's first day in the class or as an applicant", "生徒の在籍・出願の開始日"),
	"resourceOwnerInteractTo":   ofFile(value.Date, "the student's last day in the class or as an applicant", "生徒の在籍・出願の終了日"),
	"resourceType":              ofFile(value.String, "the kind of file", "記録の種類"),
	"resourceDate":              ofFile(value.Date, "the day of the file's last change", "ファイルの最終更新日"),
	"resourceShare":             ofFile(value.String, "the way in which the student has shared the file", "生徒の共有のしかた"),
	"resourceShareUntil":        ofFile(value.Date, "the last day of sharing", "共有の期限"),
	"resourceArea":              ofFile(value.String, "the record's subject", "記録の教科"),
	"resourceYear":              ofFile(value.Integer, "the record's school year", "記録の年度"),
	"resourceYearFirst":         ofFile(value.Date, "the first day of the record's school year", "記録の年度の初日"),
	"resourceYearLast":          ofFile(value.Date, "the last day of the record's school year", "記録の年度の末日"),
	"element":                   several(ofFile(value.String, "the part of the XML document", "XML文書の部分")),
	"workflow":                  ofFile(value.String, "the workflow", "手続き"),
	"workflowMarking":           several(ofFile(value.String, "the workflow's state", "手続きの状態")),
	"workflowMatches":           several(ofFile(value.String, "the pattern that the workflow's steps fit", "手続きの経過のパターン")),
	"workflowStarter":           ofFile(value.String, "the id of whoever began the workflow", "手続きを始めた人のID"),
	"workflowSchool":            ofFile(value.String, "the other school", "相手の学校"),
	"workflowStartDate":         ofFile(value.Date, "the day on which the workflow began", "手続きを始めた日"),
	"workflowStartYear":         ofFile(value.Integer, "the school year in which the workflow began", "手続きを始めた年度"),
	"workflowDays":              ofFile(value.Integer, "the number of days since the workflow began", "手続きを始めてからの日数"),
	"repositoryLocked":          ofFile(value.Boolean, "whether a file is being edited", "編集中のファイルがあるかどうか"),

	"actionId":           ofAction(value.String, "the action", "操作"),
	"elementAction":      ofAction(value.String, "the action on the part", "その部分への操作"),
	"workflowTransition": ofAction(value.String, "the step", "手続きの操作"),

	"currentDate":      ofClock(value.Date, "today", "今日"),
	"currentTime":      ofClock(value.Time, "the time of day", "現在の時刻"),
	"currentDateTime":  ofClock(value.DateTime, "the present moment", "現在の日時"),
	"currentYear":      ofClock(value.Integer, "this school year", "今年度"),
	"currentYearFirst": ofClock(value.Date, "the first day of this school year", "今年度の初日"),
	"currentYearLast":  ofClock(value.Date, "the last day of this school year", "今年度の末日"),
}

var fileActions = map[string]say.Text{"read": text("read", "閲覧"), "write": text("write", "編集"), "delete": text("delete", "削除")}

// valueNames are by attribute, and then by value. Any other value is shown as it is written.
var valueNames = map[string]map[string]say.Text{
	rolePrefix + "post": {"nurse": text("“nurse”", "養護教諭（nurse）"), "principal": text("“principal”", "校長（principal）")},
	"subjectType": {
		"belong": text("that of homeroom teacher", "担任"), "teach": text("that of subject teacher", "教科担当"), "owner": text("that of being the student", "生徒本人"),
		"manage": text("that of admissions officer", "入試担当"), "staff": text("that of the school's staff", "在籍校の教職員"),
	},
	"schoolRelation": {"manage": text("that of admissions officer", "入試担当"), "staff": text("that of its staff", "教職員")},
	"resourceType":   {"Personal": text("personal details", "個人情報"), "Record": text("subject records", "成績・指導記録"), "ePortfolio": text("ePortfolio", "eポートフォリオ")},
	"actionId":       fileActions,
	"elementAction":  fileActions,
}

// idioms are conditions, by their keys, that people would not say word for word. Longer ones come first.
var idioms = []struct {
	keys  []string
	words say.Text
}{
	{isCurrent, text("their relation to the student is current", "現在その生徒を担当している")},
	{isCurrentAtSchool, text("they work at the other school now", "現在、相手の学校に勤務している")},
	{[]string{"sharedFrom <= resourceYearLast", "resourceYearFirst <= sharedTo"}, text("they had the student at some time in the record's school year", "記録の年度に、その生徒を担当した期間がある")},
	{[]string{hasBegun}, text("their relation to the student has begun", "その生徒の担当がすでに始まっている")},
	{[]string{"resourceArea == subjectTeachingArea"}, text("the record is of the subject that they teach", "担当教科の記録である")},
	{[]string{"resourceArea == subjectOtherNames"}, text("the record is filed under another name of their subject", "担当教科の別名での記録である")},
	{[]string{"currentYear == resourceYear"}, text("the record is of this school year", "今年度の記録である")},
	{[]string{"resourceYearLast <= sharedTo"}, text("they have the student until the end of the record's school year", "記録の年度の終わりまで担当している")},
	{[]string{"resourceDate <= sharedTo"}, text("the file has not been changed since their last day with the student", "担当を離れた後にファイルが更新されていない")},
	{[]string{`resourceShare == "whole"`}, text("the student has shared the file with them, whole", "生徒がそのファイルを、「すべて表示」でその人に共有している")},
	{[]string{`resourceShare == "masked"`}, text("the student has shared the file with them, masked", "生徒がそのファイルを、「一部非表示」でその人に共有している")},
	{[]string{"currentDate <= resourceShareUntil"}, text("the last day of sharing has not passed", "共有の期限を過ぎていない")},
	{[]string{isStarter}, text("they began the workflow", "その手続きを始めた本人である")},
	{[]string{"subjectIsStarter == false"}, text("someone else began the workflow", "その手続きを始めた本人でない")},
	{[]string{"repositoryLocked == false"}, text("none of the student's files is being edited", "編集中のファイルがない")},
	{[]string{"repositoryLocked == true"}, text("one of the student's files is being edited", "編集中のファイルがある")},
}

const (
	hasBegun  = "sharedFrom <= currentDate"
	isStarter = "subjectIsStarter == true"
)

var (
	isCurrent         = []string{hasBegun, "currentDate <= sharedTo"}
	isCurrentAtSchool = []string{"schoolRelationFrom <= currentDate", "currentDate <= schoolRelationTo"}
)
