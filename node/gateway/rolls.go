package gateway

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"go.etcd.io/bbolt"
	"golang.org/x/sync/errgroup"

	"kaban/enforce/graph"
	"kaban/internal/boltdb"
	"kaban/internal/contain"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/tree"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
)

// Neither of these grants anything.
const (
	openedApplicants = boltdb.Table[time.Time]("opened-applicants") // by user, student and year
	deliveries       = boltdb.Table[web.Delivery]("deliveries")     // by user, student and batch
)

// keepDeliveries is how long a batch can be withdrawn as one.
const keepDeliveries = 7 * 24 * time.Hour

// isApplying says that a student is listed even if the user sees nothing of theirs: an officer must know whose files are missing.
func isApplying(class dav.Path, leaf *tree.Folder) bool {
	return web.AmongApplicants(class) && leaf.Current()
}

func (p forPages) Roll(ctx context.Context, user string, class dav.Path) (roll []web.Pupil, err error) {
	root, err := p.g.treeOf(ctx, user)
	if err != nil {
		return nil, err
	}
	folder, depth := root.Follow(class)
	if depth != len(class) {
		return nil, nil
	}
	var leaves []*tree.Folder
	for path, leaf := range folder.Walk {
		if len(path) == 1 {
			leaves = append(leaves, leaf)
		}
	}
	for i, answer := range p.g.visibilities(ctx, api.VisibilityRequest{User: user}, leaves) {
		if leaf := leaves[i]; shows(leaf, answer) || isApplying(class, leaf) {
			roll = append(roll, web.Pupil{
				Student: leaf.Person, Folder: class.Join(leaf.Name), Number: leaf.Number,
				Empty: !shows(leaf, answer), Unreached: answer == api.Unknown,
			})
		}
	}
	return roll, nil
}

func openedKey(user, student string, class dav.Path) string {
	_, year := tree.SplitClass(class.Name())
	return boltdb.Key(user, student, year)
}

func (p forPages) NoteOpened(user, student string, class dav.Path) error {
	key := openedKey(user, student, class)
	if _, known, err := openedApplicants.Read(p.g.state, key); known || err != nil {
		return err
	}
	return openedApplicants.Write(p.g.state, key, p.g.Now().UTC())
}

func (p forPages) Applications(ctx context.Context, user string, applicants []web.Pupil) ([]web.Application, error) {
	schools, err := p.g.graph.Schools(ctx)
	if err != nil {
		return nil, err
	}
	names := map[string]string{}
	for _, school := range schools {
		names[school.ID] = cmp.Or(school.Name, school.ID)
	}
	all, today := make([]web.Application, len(applicants)), p.g.calendar.DateOf(p.g.Now())
	var asking errgroup.Group
	asking.SetLimit(callsAtOnce)
	for i, applicant := range applicants {
		asking.Go(func() (err error) {
			defer contain.As(&err)
			class := applicant.Folder.Parent()
			if all[i].Opened, _, err = openedApplicants.Read(p.g.state, openedKey(user, applicant.ID, class)); err != nil {
				return err
			}
			slice, err := p.g.slices.Of(ctx, applicant.ID)
			// Where a former applicant has gone since is not the officer's to know.
			applies := slices.ContainsFunc(slice.Paths, func(path graph.Path) bool {
				shared, _ := path.Shared()
				return path.Kind == graph.Manage && path.Teacher.ID == user && shared.From <= today && today <= shared.To
			})
			for _, at := range slice.Attendance {
				if applies && at.From <= today && today <= at.To && !slices.Contains(all[i].Schools, names[at.School]) {
					all[i].Schools = append(all[i].Schools, names[at.School])
				}
			}
			return err
		})
	}
	return all, asking.Wait()
}

func (p forPages) Deliveries(user, batch string) ([]web.Delivery, error) {
	all, err := deliveries.ReadAll(p.g.state, boltdb.Key(user))
	return slices.DeleteFunc(all, func(d web.Delivery) bool { return (batch != "" && d.Batch != batch) || p.isOld(d) }), err
}

func (p forPages) isOld(d web.Delivery) bool { return p.g.Now().Sub(d.Time) > keepDeliveries }

// KeepDeliveries also drops everyone's old ones.
func (p forPages) KeepDeliveries(user string, made []web.Delivery) error {
	return p.g.state.Update(func(tx *bbolt.Tx) error {
		var old []string
		err := deliveries.Each(tx, "", func(key string, d web.Delivery) error {
			if p.isOld(d) {
				old = append(old, key)
			}
			return nil
		})
		for _, key := range old {
			err = errors.Join(err, deliveries.Delete(tx, key))
		}
		for _, d := range made {
			err = errors.Join(err, deliveries.Put(tx, boltdb.Key(user, d.Student, d.Batch), d))
		}
		return err
	})
}

func correctRolls(tx *bbolt.Tx, all graph.Corrections) error {
	follow := func(key []string) {
		key[0], key[1] = all.Follow(graph.ATeacher, key[0]), all.Follow(graph.AStudent, key[1])
	}
	return errors.Join(
		rekey(tx, openedApplicants, func(key []string, _ *time.Time) { follow(key) }),
		rekey(tx, deliveries, func(key []string, row *web.Delivery) { follow(key); row.Student = key[1] }))
}
