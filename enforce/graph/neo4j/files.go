package neo4j

import (
	"context"
	"maps"
	"path"
	"slices"

	"kaban/enforce/graph"
)

const (
	fileMap   = `file {.id, .path, .type, student: student.id}`
	listFiles = `MATCH (student:Student {id: $by.id})-[:have]->(file:File)` + seekStudent + `RETURN {element: elementId(file), file: ` + fileMap + `}`

	// By element, because a File made by hand may have no id.
	removeFile = `MATCH (file) WHERE elementId(file) = row.element DETACH DELETE file`
	putFile    = `MATCH (student:Student {id: row.student})` + seekStudent + `
		MERGE (file:File {id: row.id}) SET file.name = row.name, file.path = row.path, file.type = row.type
		MERGE (student)-[:have]->(file)`
)

// fileID is unique, because a student's id has no slash.
func fileID(file graph.File) string { return file.Student + "/" + file.Path }

func encodeFile(file graph.File) row {
	return row{"id": fileID(file), "student": file.Student, "name": path.Base(file.Path), "path": file.Path, "type": file.Type}
}

func decodeFile(r row) graph.File {
	return graph.File{Student: r.text("student"), Path: r.text("path"), Type: r.text("type")}
}

// SetFiles locks only the student, so that different students' lists are written side by side.
func (s *store) SetFiles(ctx context.Context, node, student string, files []graph.File) error {
	return s.transact(ctx, quickLimit, func(ctx context.Context, tx transaction) error {
		head, err := tx.one(ctx, readHead, nil)
		if err != nil {
			return err
		}
		if _, err := decodeHead(head); err != nil {
			return err
		}
		if err := tx.claim(ctx, student, node); err != nil {
			return err
		}
		return tx.replaceFiles(ctx, student, files)
	})
}

// replaceFiles writes only what differs from the stored list.
func (tx transaction) replaceFiles(ctx context.Context, student string, files []graph.File) error {
	wanted := make(map[string]graph.File, len(files))
	for _, file := range files {
		file.Student = student
		wanted[fileID(file)] = file
	}
	var gone []string
	unwritten := maps.Clone(wanted)
	err := tx.each(ctx, listFiles, byID(student), func(r row) error {
		stored := asRow(r["file"])
		if file, stays := wanted[stored.text("id")]; !stays {
			gone = append(gone, r.text("element"))
		} else if file == decodeFile(stored) {
			delete(unwritten, fileID(file))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := unwind(ctx, tx, removeFile, gone, func(element string) row { return row{"element": element} }); err != nil {
		return err
	}
	return unwind(ctx, tx, putFile, slices.Collect(maps.Values(unwritten)), encodeFile)
}
