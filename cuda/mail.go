//go:build cuda

package cuda

import (
	"slices"
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// A round sends the device all that it needs in one copy, and fetches all that it gives in another. A kernel moves the
// parcels between the mailbox and their places, since a call to the driver for each would keep the device waiting.
// The mailbox holds the extremes and the parcels that are fetched, and then all that is sent.

const (
	// largestParcel is the most words for which a call of its own costs more than a second copy on the host.
	largestParcel = 1 << 13
	// fewestParcels is the number that pay for the launch which moves them.
	fewestParcels = 3
)

// parcel is some words on the host, with their place on the device.
type parcel struct {
	host   []uint64
	device kernel.Address
}

func (p parcel) upload() error   { return upload(p.device, p.host) }
func (p parcel) download() error { return download(p.host, p.device) }

func each(parcels []parcel, move func(parcel) error) error {
	for _, p := range parcels {
		if err := move(p); err != nil {
			return err
		}
	}
	return nil
}

// sortParcels sets apart those that are better copied alone, or that would take the mail beyond some words
// in one direction. It returns the words that the others take.
func (r *round) sortParcels(room int) (words int) {
	setApart := func(parcels, alone []parcel) (_, _ []parcel) {
		left, few := room, len(parcels) < fewestParcels
		mailed := slices.DeleteFunc(parcels, func(p parcel) bool {
			if few || len(p.host) > min(largestParcel, left) {
				alone = append(alone, p)
				return true
			}
			left -= len(p.host)
			return false
		})
		words += room - left + len(mailed)*int(unsafe.Sizeof(kernel.Copy{})/ptx.Word)
		return mailed, alone
	}
	r.sent, r.sentAlone = setApart(r.sent, r.sentAlone)
	r.fetched, r.fetchedAlone = setApart(r.fetched, r.fetchedAlone)
	return words
}

// strideWords is what the strides of some members take of the mail.
func strideWords(members []*member) (words int) {
	const strideBytes, tileBytes = int(unsafe.Sizeof(kernel.Stride{})), int(unsafe.Sizeof(kernel.Tile{}))
	for _, m := range members {
		words += (strideBytes+tileBytes*m.plan.Tiles)/ptx.Word + m.plan.ExtremeWords()
	}
	return words
}

func (r *round) writeMail(box kernel.Address) {
	copies, incoming := make([]kernel.Copy, 0, len(r.sent)+len(r.fetched)), r.extremes
	for _, p := range r.fetched {
		copies = append(copies, kernel.Copy{From: p.device, To: after(box, incoming), Words: int64(len(p.host))})
		incoming += len(p.host)
	}
	r.incoming = parcel{slices.Grow(r.incoming.host[:0], incoming)[:incoming], box}
	r.outgoing = parcel{r.outgoing.host[:0], after(box, incoming)}
	add := func(words []uint64) kernel.Address {
		at := after(r.outgoing.device, len(r.outgoing.host))
		r.outgoing.host = append(r.outgoing.host, words...)
		return at
	}
	for _, p := range r.sent {
		copies = append(copies, kernel.Copy{From: add(p.host), To: p.device, Words: int64(len(p.host))})
	}
	for i := range r.strides {
		r.strides[i].Extremes += box
	}
	r.copiesAt, r.stridesAt = add(wordsOf(copies)), add(wordsOf(r.strides))
	for _, g := range r.groups {
		g.tilesAt = add(wordsOf(g.firstTiles))
		add(wordsOf(g.laterTiles))
	}
}

// readMail gives out what came back.
func (r *round) readMail() {
	for _, m := range r.measured {
		m.bounds = m.plan.Bounds(r.incoming.host[m.from:m.to])
	}
	words := r.incoming.host[r.extremes:]
	for _, p := range r.fetched {
		words = words[copy(p.host, words):]
	}
}
