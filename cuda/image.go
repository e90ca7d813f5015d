//go:build cuda

package cuda

import (
	"cmp"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
)

// image is some problems in a device's memory, with the launches that advance them.
type image struct {
	gpu     *gpu
	members []*member
	held    allocations

	memory   []kernel.Memory // of each member
	strides  []kernel.Stride
	extremes []float64 // of one member after another
	groups   []*group

	tilesAt, stridesAt, extremesAt cu.DevicePtr
}

// group is the members whose tiles go in one launch. Groups run side by side, each on a stream.
type group struct {
	module  *module
	members []int
	round   []kernel.Launch
	measure kernel.Launch
	// Parts of the list of tiles: all the group's, and its members' first, which stand for whole meshes.
	tiles, meshes stretch
}

type stretch struct{ first, count int }

// newImage copies the members' State to the device.
func newImage(g *gpu, members []*member) (*image, error) {
	im := &image{gpu: g, members: members, strides: make([]kernel.Stride, len(members))}
	if err := im.fill(); err != nil {
		return nil, cmp.Or(im.held.free(), err)
	}
	return im, nil
}

func (im *image) fill() error {
	if err := im.formGroups(); err != nil {
		return err
	}
	if err := im.claim(); err != nil {
		return err
	}
	records, err := im.storeRecords()
	if err != nil {
		return err
	}
	if im.tilesAt, err = store(&im.held, im.listTiles(records)); err != nil {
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

func (im *image) formGroups() error {
	type likeness struct {
		signature string
		threads   int
	}
	groups := make(map[likeness]*group)
	for i, m := range im.members {
		key := likeness{m.plan.Signature, m.plan.Threads()}
		if groups[key] == nil {
			module, err := im.gpu.compile(m.plan.Signature, m.plan.Source)
			if err != nil {
				return err
			}
			groups[key] = &group{module: module, round: m.plan.Round(), measure: m.plan.Measure()}
			im.groups = append(im.groups, groups[key])
		}
		groups[key].members = append(groups[key].members, i)
	}
	return nil
}

// claim allocates what the kernels write, and the strides.
func (im *image) claim() error {
	extremes := 0
	for _, m := range im.members {
		extremes += m.plan.ExtremeWords()
	}
	im.extremes, im.memory = make([]float64, extremes), make([]kernel.Memory, len(im.members))
	layOut := func(a arena) (end kernel.Address) {
		next := a.take(extremes)
		im.extremesAt = cu.DevicePtr(next)
		im.stridesAt = cu.DevicePtr(a.take(sizeOf[kernel.Stride](len(im.members)) / ptx.Word))
		for i, m := range im.members {
			im.memory[i] = m.plan.Claim(a.take)
			im.memory[i].Extremes, next = next, next+kernel.Address(ptx.Word*m.plan.ExtremeWords())
		}
		return a.next
	}
	bytes := int(layOut(arena{}))
	if err := checkRoom(bytes); err != nil {
		return err
	}
	start, err := im.held.allocate(bytes)
	layOut(arena{kernel.Address(start)})
	return err
}

// storeRecords returns the address of each member's record. Members share a table that they have in common.
func (im *image) storeRecords() ([]kernel.Address, error) {
	var (
		words   []uint64
		records []kernel.Address
		tables  = map[formula.Function]kernel.Address{}
	)
	for _, m := range im.members {
		for _, t := range m.plan.Tables() {
			if _, stored := tables[t.Of]; !stored {
				tables[t.Of], words = kernel.Address(ptx.Word*len(words)), append(words, t.Words...)
			}
		}
	}
	var base cu.DevicePtr
	if len(words) > 0 {
		var err error
		if base, err = store(&im.held, words); err != nil {
			return nil, err
		}
	}
	words = words[:0]
	for i, m := range im.members {
		for _, t := range m.plan.Tables() {
			im.memory[i].Tables = append(im.memory[i].Tables, kernel.Address(base)+tables[t.Of])
		}
		records = append(records, kernel.Address(ptx.Word*len(words)))
		words = m.plan.AppendRecord(words, &m.Problem, im.memory[i])
	}
	base, err := store(&im.held, words)
	for i := range records {
		records[i] += kernel.Address(base)
	}
	return records, err
}

func (im *image) listTiles(records []kernel.Address) (tiles []kernel.Tile) {
	list := func(g *group, all bool) stretch {
		first := len(tiles)
		for _, i := range g.members {
			for index, plan := 0, im.members[i].plan; index == 0 || all && index < plan.Tiles; index++ {
				tile := plan.Tile(index)
				tile.Record, tile.Stride = records[i], int64(i)
				tiles = append(tiles, tile)
			}
		}
		return stretch{first, len(tiles) - first}
	}
	for _, g := range im.groups {
		g.tiles, g.meshes = list(g, true), list(g, false)
	}
	return tiles
}

func (im *image) field(index, field int) cu.DevicePtr {
	state := cu.DevicePtr(im.memory[index].State[im.strides[index].Buffer])
	return state + cu.DevicePtr(ptx.Word*field*im.members[index].plan.Nodes)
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
		s := strides[m.index]
		im.strides[i].Dt, im.strides[i].T, im.strides[i].Steps = s.Dt, s.T, int64(s.Steps)
	}
	if err := upload(im.stridesAt, im.strides); err != nil {
		return err
	}
	rounds, most := make([]int, len(im.groups)), 0
	for n, g := range im.groups {
		for _, i := range g.members {
			rounds[n] = max(rounds[n], im.members[i].plan.Rounds(int(im.strides[i].Steps)))
		}
		most = max(most, rounds[n])
	}
	for round := range most + 1 {
		for n, g := range im.groups {
			var err error
			if round < rounds[n] {
				err = im.launch(n, round, g.round...)
			} else if round == rounds[n] {
				err = im.launch(n, round, g.measure)
			}
			if err != nil {
				return err
			}
		}
	}
	return im.collect()
}

func (im *image) launch(group, round int, launches ...kernel.Launch) error {
	g, stream := im.groups[group], im.gpu.streams[group%streamCount]
	for _, l := range launches {
		blocks := g.tiles
		if l.PerMesh {
			blocks = g.meshes
		}
		tiles := uint64(im.tilesAt) + uint64(sizeOf[kernel.Tile](blocks.first))
		err := g.module.launch(l, blocks.count, stream, tiles, uint64(im.stridesAt), uint64(round), uint64(l.Stage))
		if err != nil {
			return err
		}
	}
	return nil
}

// collect waits for the kernels, and brings back the bounds.
func (im *image) collect() error {
	if err := cu.Synchronize(); err != nil {
		return driver.Failure("cuCtxSynchronize after the kernels", err)
	}
	if err := download(im.extremes, im.extremesAt); err != nil {
		return err
	}
	extremes := im.extremes
	for i, m := range im.members {
		s := &im.strides[i]
		s.Buffer = m.plan.Buffer(s.Buffer, int(s.Steps))
		m.bounds, extremes = m.plan.Bounds(extremes[:m.plan.ExtremeWords()]), extremes[m.plan.ExtremeWords():]
	}
	return nil
}
