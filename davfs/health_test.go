package davfs

import "testing"

func TestHealthFolderStandsForWhoeverMayWriteInIt(t *testing.T) {
	s := newSchool(t)
	nurse, homeroom, principal := s.as("school-nurse"), s.as("homeroom"), s.as("principal")
	nurse.Lists("", "Personal/")
	nurse.Lists("Personal", "health/")
	nurse.Lists("Personal/health")
	homeroom.Lists("Personal", "health/")
	principal.Do("PROPFIND", "Personal", "", "Depth", "0").Is(404)

	homeroom.Put("Personal/address.txt", "here").Is(201)
	nurse.Lists("Personal", "health/")
	principal.Lists("Personal", "address.txt")
	nurse.Get("Personal/address.txt").Is(404)
	for _, outside := range []string{"Personal/address.txt", "Personal/new.txt", "Personal/healthy/a.txt", "ePortfolio/a.txt"} {
		nurse.Put(outside, "x").Is(403)
	}

	// As a client saves: each folder on the way, then the file.
	nurse.Do("MKCOL", "Personal", "").Is(405)
	nurse.Do("MKCOL", "Personal/health", "").Is(201)
	homeroom.Do("MKCOL", "Personal/health", "").Is(201) // while it is empty
	nurse.Put("Personal/health/check.txt", scored).Is(201)
	nurse.Do("MKCOL", "Personal/health", "").Is(405)
	principal.Get("Personal/health/check.txt").Reads(scored)
	principal.Put("Personal/health/check.txt", "x").Is(403)
	principal.Do("DELETE", "Personal/health/check.txt", "").Is(403)
	principal.Do("MKCOL", "Personal", "").Is(403)
	nurse.To("MOVE", "Personal/health/check.txt", "Personal/check.txt").Is(403)
	nurse.Do("DELETE", "Personal/health/check.txt", "").Is(204)
	nurse.Lists("Personal/health")
}

func TestHealthFolderTakesAnyFirstWrite(t *testing.T) {
	const property = `<propertyupdate xmlns="DAV:"><set><prop><note xmlns="urn:test">a</note></prop></set></propertyupdate>`
	const lock = `<lockinfo xmlns="DAV:"><lockscope><exclusive/></lockscope><locktype><write/></locktype></lockinfo>`
	newSchool(t).as("school-nurse").Do("MKCOL", "Personal/health/2019", "").Is(201)
	newSchool(t).as("school-nurse").Do("LOCK", "Personal/health/a.txt", lock).Is(201)
	newSchool(t).as("school-nurse").Do("PROPPATCH", "Personal/health", property).Is(207).Has("200 OK")
	newSchool(t).has("Personal/a.txt", "2019-06-01", "a").as("homeroom").To("MOVE", "Personal/a.txt", "Personal/health/a.txt").Is(201)
}

func TestHealthFolderIsNotMovedDeletedOrReplaced(t *testing.T) {
	s := newSchool(t).has("Personal/health/check.txt", "2019-06-01", "well").has("Personal/other/a.txt", "2019-06-01", "a")
	homeroom := s.as("homeroom")
	homeroom.Do("DELETE", "Personal/health", "").Is(403).Has("layout")
	homeroom.To("MOVE", "Personal/health", "Personal/old").Is(403).Has("layout")
	homeroom.To("MOVE", "Personal/other", "Personal/health").Is(403).Has("layout")
	homeroom.Put("Personal/health", "x").Is(405)
	s.as("school-nurse").Do("DELETE", "Personal/health", "").Is(403)
	s.expectStored("Personal/health/check.txt", "well")
}

func TestFileNamedHealthStaysUntilItIsRenamed(t *testing.T) {
	s := newSchool(t).has("Personal/health", "2019-06-01", "a note")
	nurse := s.as("school-nurse")
	nurse.Get("Personal/health").Is(404)
	nurse.Put("Personal/health/check.txt", "x").Is(403)
	s.as("homeroom").To("MOVE", "Personal/health", "Personal/note.txt").Is(201)
	nurse.Put("Personal/health/check.txt", "x").Is(201)
}
