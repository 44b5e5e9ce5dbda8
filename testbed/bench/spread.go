//go:build linux

package main

import (
	"fmt"
	"os"
	"time"
)

// spread times from the start of a publication until the last node has stored the policy, which
// is the step before it uses it. The files' dates tell, so no node is disturbed by questions.
func (b *bench) spread() {
	for _, nodes := range []int{20, *manyNodes} {
		b.part(fmt.Sprint(nodes), func(b *bench) {
			in := b.install(city{students: nodes, years: 1, classesEach: 2, nodeEach: true}, nil, nil)
			compare(fmt.Sprintf("A policy reaches all of %d nodes", nodes), "s", contender{"the last node", func() float64 {
				time.Sleep(max(3*time.Second, time.Duration(nodes)*75*time.Millisecond)) // lets the gossip of the round before die down
				began, slowest := time.Now(), time.Duration(0)
				in.publish()
				for student := range nodes {
					await("the policy", func() bool {
						took := must(os.Stat(in.bundleOf(studentID(student)))).ModTime().Sub(began)
						slowest = max(slowest, took)
						return took > 0
					})
				}
				return slowest.Seconds()
			}})
		})
	}
}
