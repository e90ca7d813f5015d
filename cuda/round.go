//go:build cuda

package cuda

import (
	"cmp"
	"slices"
	"unique"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// shortestRound is the number of steps below which a round is mostly overhead.
const shortestRound = 32

// round is the work that a device does between two waits of the host: strides of problems from any of its batches,
// and reads of their states.
type round struct {
	gpu     *gpu
	moving  []*member
	strides []kernel.Stride // of those
	reading []*member
	fetched []parcel // of those, which follow the extremes in the mail
	groups  []*group

	stridesAt   kernel.Address
	launched    bool
	err         error
	fetchedMail []uint64
	// answered holds the shares whose requests the round ends, and settledThreads those of their strides.
	answered       []*share
	settledThreads int
}

// group is the members whose tiles go in one launch. Groups run side by side, each on a stream.
type group struct {
	members []int // in the round
	rounds  int   // of launches
	// tiles lists the first tile of each member, which stands for its whole mesh, and then the rest.
	tiles   []kernel.Tile
	tilesAt kernel.Address
}

// serve runs on the device's thread until it is closed. If enough work is waiting, the next
// round starts before the last one is answered, so the device does not wait for that.
func (g *gpu) serve() {
	defer close(g.stopped)
	var last *round
	for !g.closed {
		if last == nil {
			g.queue.await()
		}
		requests, ready, full := g.queue.take(last == nil)
		for _, request := range requests {
			request()
		}
		var next *round
		if ready && !g.closed {
			// While the device is not full, readers go first, so that their next strides are in time for the others'.
			next = g.startRound(full || len(g.reading) == 0 || g.onlyRead)
		}
		last.answer()
		next.finish()
		last = next
	}
}

// startRound returns nil if there is nothing to do.
func (g *gpu) startRound(withStrides bool) *round {
	if len(g.moving)+len(g.reading) == 0 {
		return nil
	}
	r := &round{gpu: g, reading: g.reading}
	g.reading, g.onlyRead = nil, !withStrides
	var sent []parcel
	for _, m := range r.reading {
		if m.place != nil {
			r.include(m)
		}
	}
	if withStrides {
		sent = r.seat()
	}
	if r.err = r.send(sent); r.err == nil {
		r.err = r.launch()
	}
	for _, m := range slices.Concat(r.moving, r.reading) {
		m.inRound = false
	}
	for i, stride := range r.strides {
		m := r.moving[i]
		m.stride, m.buffer = m.stride.After(int(stride.Steps)), m.plan.Buffer(m.buffer, int(stride.Steps))
	}
	return r
}

// include keeps a resident member on the device until the round has started.
func (r *round) include(m *member) {
	m.inRound = true
	r.gpu.residents.members.MoveToBack(m.place)
}

// seat takes the members that have steps to take, as far as they fit, and returns what the new ones must be sent.
func (r *round) seat() (sent []parcel) {
	g := r.gpu
	var arriving []*member
	for _, m := range g.moving {
		if m.place == nil {
			arriving = append(arriving, m)
			continue
		}
		r.include(m)
		r.moving = append(r.moving, m)
	}
	g.moving = g.moving[:0]
	for i, m := range arriving {
		var err error
		switch sent, err = g.admit(m, sent); {
		case outOfMemory(err) && len(r.moving)+len(r.reading) > 0:
			g.moving = append(g.moving, arriving[i:]...)
			return sent
		case outOfMemory(err):
			r.settle(m, doesNotFit(m, err))
		case err != nil:
			r.settle(m, err)
		default:
			r.include(m)
			r.moving = append(r.moving, m)
		}
	}
	return sent
}

// plan cuts the strides to their median, so that at least half the problems work
// throughout, and those with short strides are not held to the pace of the longest.
func (r *round) plan() {
	type likeness struct {
		signature unique.Handle[string]
		threads   int
	}
	// The longest start first, so that the blocks end at about the same time.
	slices.SortFunc(r.moving, func(a, b *member) int { return b.stride.Steps - a.stride.Steps })
	groups := map[likeness]*group{}
	r.strides = make([]kernel.Stride, len(r.moving))
	for i, m := range r.moving {
		steps := min(m.stride.Steps, max(r.moving[(len(r.moving)-1)/2].stride.Steps, shortestRound))
		r.strides[i] = kernel.Stride{Dt: m.stride.Dt, T: m.stride.T, Steps: int64(steps), Buffer: m.buffer}
		key := likeness{m.plan.Signature, m.plan.Threads()}
		g := groups[key]
		if g == nil {
			g = &group{}
			groups[key], r.groups = g, append(r.groups, g)
		}
		g.members, g.rounds = append(g.members, i), max(g.rounds, m.plan.Rounds(steps))
	}
	for _, g := range r.groups {
		list := func(i, index int) {
			tile := r.moving[i].plan.Tile(index)
			tile.Record, tile.Stride = r.moving[i].memory.Record, int64(i)
			g.tiles = append(g.tiles, tile)
		}
		for _, i := range g.members {
			list(i, 0)
		}
		for _, i := range g.members {
			for index := 1; index < r.moving[i].plan.Tiles; index++ {
				list(i, index)
			}
		}
	}
}

// send gives the device all that the round's kernels read, and starts on the reads.
func (r *round) send(sent []parcel) error {
	g := r.gpu
	for _, m := range r.reading {
		if m.place != nil {
			r.fetched = m.fields(r.fetched, m.share.into)
			continue
		}
		for f, values := range m.State {
			copy(m.share.into[f], values)
		}
	}
	sent, sentWords, err := g.sort(sent, func(p parcel) error { return upload(p.device, p.host) })
	if err != nil {
		return err
	}
	var fetchedWords, extremes int
	r.fetched, fetchedWords, err = g.sort(r.fetched, func(p parcel) error { return download(p.host, p.device) })
	if err != nil || len(r.moving)+len(r.fetched) == 0 {
		return err
	}
	r.plan()
	for _, m := range r.moving {
		extremes += m.plan.ExtremeWords()
	}
	sentWords += len(wordsOf(r.strides)) + (len(sent)+len(r.fetched))*int(unsafe.Sizeof(kernel.Copy{})/ptx.Word)
	for _, group := range r.groups {
		sentWords += len(wordsOf(group.tiles))
	}
	if err := g.openMail(extremes+fetchedWords, sentWords); err != nil {
		return err
	}
	mail, next := &g.mail, g.mail.box.start
	for i, m := range r.moving {
		r.strides[i].Extremes, next = next, after(next, m.plan.ExtremeWords())
	}
	for _, p := range r.fetched {
		mail.copies = append(mail.copies, kernel.Copy{From: p.device, To: next, Words: int64(len(p.host))})
		next = after(next, len(p.host))
	}
	for _, p := range sent {
		mail.copies = append(mail.copies, kernel.Copy{From: mail.add(p.host), To: p.device, Words: int64(len(p.host))})
	}
	for _, group := range r.groups {
		group.tilesAt = mail.add(wordsOf(group.tiles))
	}
	r.stridesAt, r.launched = mail.add(wordsOf(r.strides)), true
	return g.sendMail()
}

// launch starts each group's steps, and then the kernel that measures the states which they leave.
func (r *round) launch() error {
	for turn, busy := 0, true; busy; turn++ {
		busy = false
		for n, g := range r.groups {
			if turn > g.rounds {
				continue
			}
			m, stream := r.moving[g.members[0]], r.gpu.streams[n%streamCount]
			launches := []kernel.Launch{m.plan.Measure()}
			if turn < g.rounds {
				launches, busy = m.plan.Round(), true
			}
			for _, l := range launches {
				blocks := len(g.tiles)
				if l.PerMesh {
					blocks = len(g.members)
				}
				err := m.module.launch(l, blocks, stream, uint64(g.tilesAt), uint64(r.stridesAt), uint64(turn), uint64(l.Stage))
				if err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// finish waits for the device, brings the mail back, and puts the members with steps left back in line.
func (r *round) finish() {
	if r == nil {
		return
	}
	g := r.gpu
	if r.launched {
		r.err = cmp.Or(r.err, driver.Failure("cuCtxSynchronize after the kernels", cu.Synchronize()))
	}
	if r.launched && r.err == nil {
		r.fetchedMail = g.mail.fetched
		r.err = download(r.fetchedMail, g.mail.box.start)
	}
	for _, m := range r.moving {
		if m.stride.Steps > 0 && r.err == nil {
			g.moving = append(g.moving, m)
		} else {
			r.settle(m, r.err)
		}
	}
	for _, m := range r.reading {
		m.share.err, r.answered = r.err, append(r.answered, m.share)
	}
	g.queue.put(change{waiting: -len(r.answered), threads: -r.settledThreads}, nil)
}

// settle ends a member's stride. After an error its state is lost.
func (r *round) settle(m *member, err error) {
	s := m.share
	if r.settledThreads += m.threads(); err != nil {
		s.err = cmp.Or(s.err, err)
		r.gpu.release(m)
	}
	if s.striding--; s.striding == 0 {
		r.answered = append(r.answered, s)
	}
}

// answer unpacks the mail, and wakes the callers.
func (r *round) answer() {
	if r == nil {
		return
	}
	if words := r.fetchedMail; r.err == nil {
		for _, m := range r.moving {
			count := m.plan.ExtremeWords()
			m.bounds, words = m.plan.Bounds(words[:count]), words[count:]
		}
		for _, p := range r.fetched {
			words = words[copy(p.host, words):]
		}
	}
	for _, s := range r.answered {
		s.reply <- struct{}{}
	}
}
