//go:build cuda

package cuda

import (
	"slices"
	"unique"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

const (
	// largestParcel is the most words for which a call of its own costs more than a second copy on the host.
	largestParcel = 1 << 15
	// fewestParcels is the number that pay for the launch which sorts them.
	fewestParcels = 3
)

// parcel is some words on the host, with their place on the device.
type parcel struct {
	host   []uint64
	device kernel.Address
}

// mail takes all that a round sends to the device in one copy, and all that it brings back in another.
// A kernel moves the parcels between the mail and their places, since a call to the driver for each would be slow.
type mail struct {
	box     allocation // what comes back, and then what is sent
	sent    []uint64
	fetched []uint64
	copies  []kernel.Copy
}

// sort copies at once the parcels that are not worth mailing, and returns the rest with their words in all.
func (g *gpu) sort(parcels []parcel, copyNow func(p parcel) error) (mailed []parcel, words int, err error) {
	room := g.pool.totalBytes / 128 / ptx.Word
	for _, p := range parcels {
		if len(parcels) >= fewestParcels && len(p.host) <= min(largestParcel, room-words) {
			mailed, words = append(mailed, p), words+len(p.host)
		} else if err := copyNow(p); err != nil {
			return nil, 0, err
		}
	}
	return mailed, words, nil
}

// openMail starts a round's mail, which brings some words back and sends some.
func (g *gpu) openMail(fetched, sent int) (err error) {
	m := &g.mail
	m.sent, m.fetched, m.copies = slices.Grow(m.sent[:0], sent), slices.Grow(m.fetched[:0], fetched)[:fetched], m.copies[:0]
	if bytes := ptx.Word * (fetched + sent); bytes > m.box.bytes {
		if err := m.box.free(); err != nil {
			return err
		}
		return g.withRoom(func() error {
			m.box, err = allocate(pooledSize(bytes + bytes/2))
			return err
		})
	}
	return nil
}

// add returns where some words will lie on the device.
func (m *mail) add(words []uint64) kernel.Address {
	at := after(m.box.start, len(m.fetched)+len(m.sent))
	m.sent = append(m.sent, words...)
	return at
}

// sendMail uploads the mail, and starts its copies. Launches on every stream wait for those of the default stream.
func (g *gpu) sendMail() error {
	m := &g.mail
	list := m.add(wordsOf(m.copies))
	if err := upload(after(m.box.start, len(m.fetched)), m.sent); err != nil || len(m.copies) == 0 {
		return err
	}
	launch := kernel.CopyLaunch()
	module, err := g.compile(unique.Make(launch.Kernel), kernel.CopySource)
	if err != nil {
		return err
	}
	return module.launch(launch, len(m.copies), cu.NoStream, uint64(list))
}
