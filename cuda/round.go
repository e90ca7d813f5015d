//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"slices"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
)

// round is the work that a device does between two waits of the host: strides of problems from any of its batches,
// and reads of their states. The scheduler fills it, the device's thread runs it, and a goroutine of its own answers it.
type round struct {
	gpu     *gpu
	strides []kernel.Stride // with their Extremes counted from the mailbox, until the mail is written
	groups  []*group
	change  change // to the queue
	// settled holds the members whose requests the round ends, and measured those of them that took steps.
	settled  []settled
	measured []measured
	err      error

	sent, fetched, sentAlone, fetchedAlone []parcel
	extremes                               int // words
	outgoing, incoming                     parcel
	copier                                 *module
	copiesAt, stridesAt                    kernel.Address
}

type settled struct {
	member *member
	err    error
}

type measured struct {
	*member
	from, to int // its extremes in the mail
}

// group is the members whose tiles go in one launch. Groups run side by side, each on a stream.
type group struct {
	likeness likeness
	module   *module
	plan     *kernel.Plan // of any of them
	turns    int          // of the plan's launches
	// A member's first tile stands for its whole mesh.
	firstTiles, laterTiles []kernel.Tile
	tilesAt                kernel.Address
}

// newRound takes over the arrays of one that has been answered, if there is one.
func newRound(g *gpu, spent <-chan *round) *round {
	r := new(round)
	select {
	case r = <-spent:
	default:
	}
	*r = round{
		gpu: g, change: change{running: 1}, outgoing: r.outgoing, incoming: r.incoming,
		strides: r.strides[:0], settled: r.settled[:0], measured: r.measured[:0], sent: r.sent[:0], fetched: r.fetched[:0],
	}
	return r
}

// move adds some steps of a resident's stride.
func (r *round) move(m *member, steps int) {
	at := slices.IndexFunc(r.groups, func(g *group) bool { return g.likeness == m.likeness })
	if at < 0 {
		at, r.groups = len(r.groups), append(r.groups, &group{likeness: m.likeness, module: m.module, plan: m.plan})
	}
	g := r.groups[at]
	g.turns = max(g.turns, m.plan.Rounds(steps))
	for index := range m.plan.Tiles {
		tile, list := m.plan.Tile(index), &g.laterTiles
		if tile.Record, tile.Stride = m.memory.Record, int64(len(r.strides)); index == 0 {
			list = &g.firstTiles
		}
		*list = append(*list, tile)
	}
	r.strides = append(r.strides, kernel.Stride{
		Dt: m.stride.Dt, T: m.stride.T, Steps: int64(steps), Buffer: m.buffer, Extremes: after(0, r.extremes),
	})
	r.extremes += m.plan.ExtremeWords()
}

// settle makes this the last round of a member's request.
func (r *round) settle(m *member, err error) {
	r.settled = append(r.settled, settled{m, err})
	if m.share.unscheduled--; m.share.unscheduled == 0 {
		r.change.waiting--
	}
}

// turnAway ends a member's stride with an error, and no step taken.
func (r *round) turnAway(m *member, err error) {
	if outOfMemory(err) {
		err = refusal{fmt.Errorf("a mesh of %d nodes does not fit: %w", m.plan.Nodes, err)}
	}
	r.change.threads -= m.threads()
	r.settle(m, err)
}

// run is for the device's thread. It waits for the device once, at the end.
func (r *round) run() {
	g := r.gpu
	if r.err != nil {
		g.fault = r.err
		return
	}
	if g.fault == nil {
		g.fault = r.exchange()
	}
	r.err = g.blame(g.fault)
}

func (r *round) exchange() error {
	if err := each(r.sentAlone, parcel.upload); err != nil {
		return err
	}
	if err := each(r.fetchedAlone, parcel.download); err != nil || len(r.outgoing.host) == 0 {
		return err
	}
	if err := r.outgoing.upload(); err != nil {
		return err
	}
	// Launches on every stream wait for one on the default stream.
	if parcels := len(r.sent) + len(r.fetched); parcels > 0 {
		if err := r.copier.launch(kernel.CopyLaunch(), parcels, cu.NoStream, uint64(r.copiesAt)); err != nil {
			return err
		}
	}
	if err := r.launchSteps(); err != nil {
		return err
	}
	if err := cu.Synchronize(); err != nil {
		return driver.Failure("cuCtxSynchronize after the kernels", err)
	}
	return r.incoming.download()
}

// launchSteps starts each group's steps, and then the kernel that measures the states which they leave.
func (r *round) launchSteps() error {
	most := 0
	for _, g := range r.groups {
		most = max(most, g.turns)
	}
	for turn := range most + 1 {
		for n, g := range r.groups {
			var launches []kernel.Launch
			if turn < g.turns {
				launches = g.plan.Round()
			} else if turn == g.turns {
				launches = []kernel.Launch{g.plan.Measure()}
			}
			for _, l := range launches {
				blocks, stream := len(g.firstTiles), r.gpu.streams[n%streamCount]
				if !l.PerMesh {
					blocks += len(g.laterTiles)
				}
				err := g.module.launch(l, blocks, stream, uint64(g.tilesAt), uint64(r.stridesAt), uint64(turn), uint64(l.Stage))
				if err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// answer wakes the callers.
func (r *round) answer() {
	if r.err == nil {
		r.readMail()
	}
	for _, s := range r.settled {
		s.member.share.answer(s.member, cmp.Or(s.err, r.err))
	}
}
