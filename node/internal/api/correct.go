package api

import (
	"kaban/cluster/peer"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/audit"
	"kaban/node/internal/chain"
)

var (
	// Correct takes a mistake back. Any call first finishes a correction that was interrupted, and an empty one does only that.
	Correct = peer.Route[CorrectRequest, Corrected]{Path: "/v1/admin/correct", Callers: admins}
	// PrepareCorrection has a node seal the repositories, and make ready what will take their place. Settle ends that.
	PrepareCorrection = peer.Route[Preparation, Corrected]{Path: "/v1/handover/correct", Callers: gateway}
	// AskCorrection takes a correction's serial.
	AskCorrection = peer.Route[int64, CorrectionState]{Path: "/v1/correction-state", Callers: nodes}
	// Corrections are those of the embedded graph.
	Corrections = peer.Route[None, graph.Corrections]{Path: "/v1/graph/corrections", Callers: nodes}
)

// CorrectRequest has either relations to retract, or a correction with no serial yet.
type CorrectRequest struct {
	// Revision is that of the graph for which it was planned.
	Revision   uint64           `json:"revision"`
	Relations  []graph.Relation `json:"relations,omitempty"`
	Correction graph.Correction `json:"correction,omitzero"`
}

// Corrected is what a correction has done that could not be planned.
type Corrected struct {
	// Renamed has the new path of each of a duplicate's files whose own was taken.
	Renamed map[string]string `json:"renamed,omitempty"`
	// Waiting is a node that has yet to do its part, and will when it can.
	Waiting string `json:"waiting,omitempty"`
}

// Preparation is the correction of a student's id, as their node is told of it.
type Preparation struct {
	Correction graph.Correction `json:"correction"`
	// Entry is for the student's log.
	Entry audit.Entry `json:"entry"`
	// Anchor is that of the log under the id that is taken away.
	Anchor chain.Head `json:"anchor"`
}

// CorrectionState says how a correction stands. One that is not Open is made if it is among the Corrections, and else undone.
type CorrectionState struct {
	Open        bool              `json:"open"`
	Corrections graph.Corrections `json:"corrections"`
}

// ErrHoldsRecords refuses the retraction of a student.
func ErrHoldsRecords(student string) error {
	return say.Error("%[1]s has records, perhaps only in the trash or the history, and so is not retracted; `kaban roster merge %[1]s ID` joins a second entry to the right one, and `kaban roster rename %[1]s ID` corrects the id",
		"%[1]s には記録（ごみ箱や履歴を含む）があるため、取り消せません。二重登録なら `kaban roster merge %[1]s ID` で統合し、IDの誤りなら `kaban roster rename %[1]s ID` で訂正してください", student)
}
