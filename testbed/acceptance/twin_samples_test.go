//go:build unix

package acceptance

import "kaban/internal/davtest"

// twinSample is a request that the twin test sends about each name. In it stand:
//
//	{url}      the name's address
//	{place}    the name in the reader's tree, as the pages take it; {folder} is the reader's folder there
//	{free}     a name that is not taken; {new} is its address in that folder, and {elsewhere} with another student
//	{version}  each of the name's versions in turn, the hidden ones too
//	{etag}     the ETag that the reader gets, and {token} the lock that they last took on it
//	{student}  the student's id
//
// A sample with neither {url} nor {place} is sent once.
type twinSample struct {
	// method is the operation's or the route's own, unless it is set.
	method, target, body string
	headers              []string
}

// operationSamples must have each of davfs.Operations.
var operationSamples = map[string][]twinSample{
	"GET ?openings":  {{target: "/students/{student}/?openings"}},
	"GET ?workflows": {{target: "/students/{student}/?workflows"}},
	"PUT ?fire": {
		{target: "/students/{student}/?fire", body: `{"workflow": "transfer", "transition": "release", "school": "high"}`},
		{target: "/students/{student}/?fire", body: firing("chart", "handOver")}, {target: "/students/{student}/?fire", body: firing("chart", "finish")},
	},

	"GET ?version":       {{target: "{url}?version={version}"}, {method: "HEAD", target: "{url}?version={version}"}},
	"COPY ?version":      {{target: "{url}?version={version}", headers: []string{"Destination", "{url}"}}},
	"DELETE ?version":    {{target: "{url}?version={version}"}},
	"GET ?versions":      {{target: "{url}?versions"}},
	"GET ?trash&folders": {{target: "{url}?trash&folders"}},
	"GET ?trash":         {{target: "{url}?trash"}},
	"COPY ?trash":        {{target: "{url}?trash", headers: []string{"Destination", "{url}"}}},
	"DELETE ?withdraw":   {{target: "{url}?withdraw"}},

	"GET ?about":      {{target: "{url}?about"}, {target: "{url}?about&below"}},
	"GET ?preview":    {{target: "{url}?preview"}, {target: "{url}?preview&page=1"}},
	"GET ?zip":        {{target: "{url}?zip"}, {target: "{url}?zip&only=photo.png"}},
	"GET ?marks&page": {{target: "{url}?marks&page=1"}},
	"GET ?marks":      {{target: "{url}?marks&pages"}},
	"PUT ?marks":      {{target: "{url}?marks", body: leftHalf("mine"), headers: []string{"If-Match", "{etag}"}}},
	"PUT ?share":      {{target: "{url}?share=nurse&until=2020-01-31"}},
	"DELETE ?share":   {{target: "{url}?share=nurse"}},

	"GET ?shown":         {{target: "{url}?shown"}, {target: "{url}?shown&version={version}"}, {target: "{url}?shown&preview"}},
	"GET ?shown&picture": {{target: "{url}?shown&picture=1"}, {target: "/students/s5/ePortfolio/report.docx?shown&picture=0,0,0,0,word/a.png"}},
	"GET ?shown&media":   {{target: "{url}?shown&media", headers: []string{"Range", "bytes=3-60"}}},
	"GET ?thumbnail":     {{target: "{url}?thumbnail"}},
	"GET ?search": {
		{target: "{url}?search=seen"}, {target: "{url}?search=secret1"},
		{target: "/dav/?search=seen"}, {target: "/dav/?search=secret"}, {target: "/dav/?search=secret0"}, {target: "/dav/?search=1111"}, {target: "/dav/?search=.txt"},
	},

	"OPTIONS": {{target: "{url}"}},
	"GET": {
		{target: "{url}"}, {method: "HEAD", target: "{url}"}, {target: "{url}", headers: []string{"Range", "bytes=3-20"}},
		{target: "{url}", headers: []string{"If-None-Match", "{etag}"}},
	},
	"PROPFIND": {{target: "{url}"}, {
		target: "{url}", body: `<propfind xmlns="DAV:"><prop><quota-used-bytes/><quota-available-bytes/></prop></propfind>`, headers: []string{"Depth", "0"},
	}, {target: "{url}", body: sizesAndChecksums, headers: []string{"Depth", "1"}}},
	"PUT":       {{target: "{url}", body: "written", headers: []string{"If-None-Match", "*"}}, {target: "{url}", body: "written"}},
	"MKCOL":     {{target: "{url}"}},
	"DELETE":    {{target: "{url}"}},
	"COPY":      {{target: "{url}", headers: []string{"Destination", "{new}"}}},
	"MOVE":      {{target: "{url}", headers: []string{"Destination", "{new}"}}},
	"PROPPATCH": {{target: "{url}", body: davtest.SetProperty("note", "mine")}},
	"LOCK":      {{target: "{url}", body: davtest.LockBody}},
	"UNLOCK":    {{target: "{url}", headers: []string{"Lock-Token", "{token}"}}},

	// The gateway makes these of a COPY or MOVE between students.
	"KABAN-SEND-COPY":   {{method: "COPY", target: "{url}", headers: []string{"Destination", "{elsewhere}"}}},
	"KABAN-SEND-MOVE":   {{method: "MOVE", target: "{url}", headers: []string{"Destination", "{elsewhere}"}}},
	"KABAN-FINISH-MOVE": {{method: "MOVE", target: "{url}", headers: []string{"Destination", "{elsewhere}", "Accept", "application/json"}}},
	"KABAN-RECEIVE":     {{method: "COPY", target: "/students/other/ePortfolio/gift", headers: []string{"Destination", "{url}"}}},
}

// pageSamples must have each route of the pages, but for the administrators', which must refuse every reader.
// A POST's body is its form, less the token.
var pageSamples = map[string][]twinSample{
	"GET /{$}": {{target: "/"}}, "/web/": {{method: "GET", target: "/web/nothing"}}, "GET /web/language": {{target: "/web/language?code=en"}},
	"GET /web/sign-in": {{target: "/web/sign-in"}}, "POST /web/sign-in": {{target: "/web/sign-in", body: "user=nurse&password=wrong"}},
	"GET /web/oidc": {{target: "/web/oidc"}}, "GET /web/oidc/callback": {{target: "/web/oidc/callback"}},
	"GET /invitation": {{target: "/invitation?user=nurse"}}, "POST /invitation": {{target: "/invitation?user=nurse"}},
	"POST /web/sign-out": {{target: "/web/sign-out"}},

	"GET /web/account":           {{target: "/web/account"}},
	"POST /web/account/password": {{target: "/web/account/password", body: "present=wrong&password=another+one&again=another+one"}},
	"POST /web/account/sign-ins": {{target: "/web/account/sign-ins", body: "sign-in=none"}},
	"POST /web/account/devices":  {{target: "/web/connect", body: "device=lost"}, {target: "/web/account/devices", body: "device=lost"}},
	"POST /web/account/unlink":   {{target: "/web/account/unlink"}},

	"GET /web/home": {{target: "/web/home"}}, "POST /web/home": {{target: "/web/home"}},
	"GET /web/portfolio": {{target: "/web/portfolio"}, {target: "/web/portfolio?folder=dropped"}}, "GET /web/shares": {{target: "/web/shares"}},
	"GET /web/share":     {{target: "/web/share?path={place}"}, {target: "/web/share?path={place}&teacher=home"}},
	"GET /web/version":   {{target: "/web/version?path={place}&version={version}"}},
	"GET /web/shown":     {{target: "/web/shown?path={place}"}, {target: "/web/shown?path={place}&picture=1"}},
	"GET /web/thumbnail": {{target: "/web/thumbnail?path={place}"}},

	"GET /web/second-factor":    {{target: "/web/second-factor"}},
	"POST /web/second-factor":   {{target: "/web/second-factor", body: "code=123456"}},
	"POST /web/passkey":         {{target: "/web/passkey", body: "credential=none"}},
	"GET /web/account/factors":  {{target: "/web/account/factors"}},
	"POST /web/account/factors": {{target: "/web/account/factors", body: "do=new-recovery-codes"}},

	// A batch's pages need a batch, so a sample of another method may come first.
	"GET /web/class":         {{target: "/web/class?path={folder}"}, {target: "/web/class?path={folder}&folder=ePortfolio"}, {target: "/web/class?path={folder}&folder=Personal"}, {target: "/web/class?path={folder}&folder=Record/2019/math"}},
	"GET /web/class/give":    {{target: "/web/class/give?path={folder}"}},
	"GET /web/class/scans":   {{target: "/web/class/scans?path={folder}"}},
	"PUT /web/class/waiting": {waitingSample("give")},
	"POST /web/class/give": {
		waitingSample("give"), {target: "/web/class/give", body: "path={folder}&batch=give&files=1&folder=ePortfolio&name=handout"},
		waitingSample("taken"), {target: "/web/class/give", body: "path={folder}&batch=taken&files=1&folder=Record/2019/math&name=photo"},
		waitingSample("hidden"), {target: "/web/class/give", body: "path={folder}&batch=hidden&files=1&folder=Personal&name=photo"},
	},
	"POST /web/class/scans": {
		waitingSample("scans"), {target: "/web/class/scans", body: "path={folder}&batch=scans&files=1&folder=ePortfolio&name=scan"},
		{method: "GET", target: "/web/class/check?batch=scans"}, {method: "GET", target: "/web/class/proof?batch=scans&edition=1&scan=0&page=1"},
	},
	"GET /web/class/check":  {{target: "/web/class/check?batch=none"}},
	"GET /web/class/proof":  {{target: "/web/class/proof?batch=none&edition=1&scan=0&page=1"}},
	"POST /web/class/check": {{target: "/web/class/check", body: "batch=scans&edition=1&do=save&pupil-0={student}"}},
	"GET /web/class/batch":  {{target: "/web/class/batch?batch=none"}},
	"POST /web/class/batch": {
		{method: "GET", target: "/web/class/batch?batch=taken"}, {method: "GET", target: "/web/class/batch?batch=hidden"},
		{target: "/web/class/batch", body: "batch=taken&do=replace&pupil={student}"}, {target: "/web/class/batch", body: "batch=hidden&do=retry"},
	},
	"POST /web/class/withdraw": {{target: "/web/class/withdraw", body: "batch=taken"}, {method: "GET", target: "/web/class/batch?batch=taken"}},
	"GET /web/applicants":      {{target: "/web/applicants?path={folder}"}},
	"GET /web/applicants/open": {{target: "/web/applicants/open?path={place}"}},
	"GET /web/applicants/next": {{target: "/web/applicants/next?path={folder}"}},

	"GET /web/browse":     {{target: "/web/browse?path={place}"}},
	"GET /web/search":     {{target: "/web/search?student-name=s"}, {target: "/web/search?student-name=seen"}, {target: "/web/search?student-name=secret1"}},
	"GET /web/download":   {{target: "/web/download?path={place}"}, {target: "/web/download?path={place}&version={version}"}},
	"PUT /web/upload":     {{target: "/web/upload?path={place}", body: "uploaded"}},
	"GET /web/zip":        {{target: "/web/zip?path={place}"}, {target: "/web/zip?path={place}&item=photo.png&item=mine.txt"}},
	"POST /web/selection": {{target: "/web/selection", body: "path={place}&item=mine.txt&item=secret.txt&do=delete"}},
	"POST /web/typed":     {{target: "/web/typed", body: "typed-at=/web/nothing&typed-in=/web/edit&fields=text%3Dtyped"}},
	"POST /web/folder":    {{target: "/web/folder", body: "path={place}&name=made"}},
	"POST /web/rename":    {{target: "/web/rename", body: "path={place}&name={free}"}},
	"POST /web/delete":    {{target: "/web/delete", body: "path={place}"}},
	"GET /web/carry":      {{target: "/web/carry?path={place}"}},
	"POST /web/carry":     {{target: "/web/carry", body: "path={place}&to={folder}&name={free}"}},
	"GET /web/trash":      {{target: "/web/trash?path={place}"}},
	"POST /web/restore":   {{target: "/web/restore", body: "path={place}"}, {target: "/web/restore", body: "path={place}&version={version}"}},
	"POST /web/withdraw":  {{target: "/web/withdraw", body: "path={place}&etag={etag}"}, {target: "/web/withdraw", body: "path={place}&version={version}"}},
	"GET /web/edit":       {{target: "/web/edit?path={place}"}},
	"POST /web/edit":      {{target: "/web/edit", body: "path={place}&etag={etag}&name=typed.txt&text=typed"}},
	"GET /web/marks":      {{target: "/web/marks?path={place}"}, {target: "/web/marks?path={place}&picture=1&etag={etag}"}},
	"GET /web/preview":    {{target: "/web/preview?path={place}"}, {target: "/web/preview?path={place}&picture=1"}, {target: "/web/download?path={place}&preview=1"}},
	"POST /web/preview":   {{target: "/web/preview", body: "path={place}&etag={etag}"}, {target: "/web/preview", body: "path={place}&etag={etag}&do=take-back"}},
	"POST /web/marks":     {{target: "/web/marks", body: "path={place}&etag={etag}&do=nothing"}},
	"GET /web/workflows":  {{target: "/web/workflows?student={student}"}, {target: "/web/workflows?pupil={student}"}},
	"POST /web/workflows": {{target: "/web/workflows", body: "student={student}&workflow=transfer&transition=withdraw"}},
	"GET /web/connect":    {{target: "/web/connect"}},
	"POST /web/connect":   {{target: "/web/connect", body: "device=laptop"}},
	"POST /web/share":     {{target: "/web/share", body: "path={place}&teacher=home&until=2020-01-31"}},
	"GET /web/openings":   {{target: "/web/openings"}},
}

func waitingSample(batch string) twinSample {
	return twinSample{method: "PUT", target: "/web/class/waiting?path={folder}&index=0&name=a.png&batch=" + batch, body: twoPixels(5, 6)}
}
