//go:build cuda

package cuda

import (
	"cmp"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// image is some problems in a device's memory, with the launches that advance them.
type image struct {
	gpu     *gpu
	members []*member
	held    allocations

	problems []problem
	strides  []stride
	extremes []extremes
	groups   []*group
	tiles    int

	// The addresses of the arrays that the kernels take.
	problemsAt, tilesAt, stridesAt, extremesAt cu.DevicePtr
}

// group is the members whose tiles go in one launch. Groups run side by side, each on a stream.
type group struct {
	plan    *plan // of any member: they agree in all that a launch depends on
	members []int
	launch  launch
	// Where in the list of tiles the group's start, and its members' first tiles, which stand for whole meshes.
	tiles, meshes int
}

// newImage copies the members' State to the device.
func newImage(g *gpu, members []*member) (*image, error) {
	im := &image{
		gpu: g, members: members,
		problems: make([]problem, len(members)), strides: make([]stride, len(members)), extremes: make([]extremes, len(members)),
	}
	if err := im.fill(); err != nil {
		return nil, cmp.Or(im.held.free(), err)
	}
	return im, nil
}

func (im *image) fill() (err error) {
	var size arena
	for _, m := range im.members {
		m.claim(&size, &problem{})
	}
	if err := checkRoom(int(size.next)); err != nil {
		return err
	}
	var memory arena
	if memory.next, err = im.held.allocate(int(size.next)); err != nil {
		return err
	}

	tables := newConstants()
	for i, m := range im.members {
		im.problems[i] = tables.describe(m)
		m.claim(&memory, &im.problems[i])
	}
	base, err := store(&im.held, tables.bytes)
	if err != nil {
		return err
	}
	for i := range im.problems {
		im.problems[i].relocate(base)
	}
	if im.problemsAt, err = store(&im.held, im.problems); err != nil {
		return err
	}
	if im.tilesAt, err = store(&im.held, im.arrange()); err != nil {
		return err
	}
	if im.stridesAt, err = im.held.allocate(sizeOf[stride](len(im.members))); err != nil {
		return err
	}
	if im.extremesAt, err = im.held.allocate(sizeOf[extremes](len(im.members))); err != nil {
		return err
	}
	for i, m := range im.members {
		for f, values := range m.State {
			if err := upload(im.field(i, f), values); err != nil {
				return err
			}
		}
	}
	return nil
}

// arrange forms the groups, and returns the list of tiles.
func (im *image) arrange() []tile {
	type likeness struct {
		family              family
		warps, stagedStages int
	}
	groups := make(map[likeness]*group)
	for i, m := range im.members {
		key := likeness{family: m.family, warps: ceilDiv(m.threads(), warp)}
		if m.staged() {
			key.stagedStages = m.stages
		}
		g := groups[key]
		if g == nil {
			g = &group{plan: &m.plan, launch: launch{kernel: m.kernel()}}
			groups[key], im.groups = g, append(im.groups, g)
		}
		g.members = append(g.members, i)
		g.launch.blocks += m.tiles
		g.launch.threads = max(g.launch.threads, m.threads())
		g.launch.sharedWords = m.sharedWords(g.launch.threads)
	}
	var tiles []tile
	for _, g := range im.groups {
		g.tiles = len(tiles)
		for _, i := range g.members {
			for index := range im.members[i].tiles {
				tiles = append(tiles, im.members[i].tile(i, index))
			}
		}
	}
	im.tiles = len(tiles)
	for _, g := range im.groups {
		if g.meshes = len(tiles); g.plan.staged() {
			for _, i := range g.members {
				tiles = append(tiles, im.members[i].tile(i, 0))
			}
		}
	}
	return tiles
}

func (im *image) field(index, field int) cu.DevicePtr {
	return im.problems[index].State[im.strides[index].Buffer] + cu.DevicePtr(word*field*im.members[index].nodes)
}

func (im *image) read(index int, fields [][]float64) error {
	for f, values := range fields {
		if err := download(values, im.field(index, f)); err != nil {
			return err
		}
	}
	return nil
}

// advance takes each member's stride, and measures the state that it leaves.
// It waits for the device once, at the end.
func (im *image) advance(strides []kernels.Stride) error {
	for i, m := range im.members {
		im.strides[i].Dt, im.strides[i].Steps = strides[m.index].Dt, int64(strides[m.index].Steps)
	}
	if err := upload(im.stridesAt, im.strides); err != nil {
		return err
	}
	rounds, most := make([]int, len(im.groups)), 0
	for n, g := range im.groups {
		for _, i := range g.members {
			rounds[n] = max(rounds[n], im.members[i].rounds(int(im.strides[i].Steps)))
		}
		most = max(most, rounds[n])
	}
	for round := range most {
		for n, g := range im.groups {
			if round >= rounds[n] {
				continue
			}
			if err := im.launchRound(g, im.gpu.streams[n%streamCount], round); err != nil {
				return err
			}
		}
	}
	return im.measure()
}

func (im *image) launchOn(l launch, stream cu.Stream, firstTile int, rest ...uint64) error {
	arguments := []uint64{uint64(im.problemsAt), uint64(im.tilesAt) + uint64(sizeOf[tile](firstTile)), uint64(im.stridesAt)}
	return im.gpu.launch(l, stream, append(arguments, rest...)...)
}

func (im *image) launchRound(g *group, stream cu.Stream, round int) error {
	if !g.plan.staged() {
		return im.launchOn(g.launch, stream, g.tiles, uint64(round))
	}
	begin, end := g.launch, g.launch
	begin.kernel += "_begin"
	end.kernel += "_end"
	join := launch{kernel: g.launch.kernel + "_join", blocks: len(g.members), threads: maxThreads, sharedWords: 2 * g.plan.radius * (maxThreads + 1)}
	for stage := range g.plan.stages {
		for _, l := range []launch{begin, join, end} {
			firstTile := g.tiles
			if l == join {
				firstTile = g.meshes
			}
			if err := im.launchOn(l, stream, firstTile, uint64(round), uint64(stage)); err != nil {
				return err
			}
		}
	}
	return nil
}

// measure uses the default stream, which waits for all the others.
func (im *image) measure() error {
	l := launch{kernel: "measure_tiles", blocks: im.tiles, threads: measureThreads, sharedWords: sizeOf[extremes](measureThreads) / word}
	if err := im.launchOn(l, cu.NoStream, 0); err != nil {
		return err
	}
	l.kernel, l.blocks = "measure_problems", len(im.members)
	if err := im.gpu.launch(l, cu.NoStream, uint64(im.problemsAt), uint64(im.extremesAt)); err != nil {
		return err
	}
	if err := cu.Synchronize(); err != nil {
		return failure("cuCtxSynchronize after the kernels", err)
	}
	if err := download(im.extremes, im.extremesAt); err != nil {
		return err
	}
	for i, m := range im.members {
		s, e := &im.strides[i], im.extremes[i]
		s.Buffer = (s.Buffer + int64(m.rounds(int(s.Steps)))) % 2
		m.bounds = model.Bounds{Finite: e.NotFinite == 0, Strain: e.Strain / m.H}
		for f := range m.fields {
			m.bounds.Min[f], m.bounds.Max[f] = -e.Negated[f], e.Value[f]
		}
	}
	return nil
}
