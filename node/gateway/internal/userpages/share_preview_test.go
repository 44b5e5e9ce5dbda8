package userpages

import "testing"

func TestOnlyAPictureWithoutTagsIsOfferedWhole(t *testing.T) {
	const png, jpeg = "\x89PNG\r\n\x1a\n", "\xff\xd8\xff"
	for content, want := range map[string]bool{
		png + "pixels": true, jpeg + "pixels": true,
		"%PDF-1.4 (<mask>a</mask>)": false, "%PDF-1.4 compressed": false, "text": false, "": false,
		png + "<mask>a</mask>": false, jpeg + "&lt;MASK&gt;": false, jpeg + "<\x00m\x00a\x00s\x00k\x00": false,
	} {
		if got := isUntaggedPicture([]byte(content)); got != want {
			t.Errorf("%q gives %v", content, got)
		}
	}
}
