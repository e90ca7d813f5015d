package sweep

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/nonclassical/kinetic/internal/app/safefile"
)

// A journal holds the cases that one process finished. Nobody else ever writes to it, because
// appending from two machines is not atomic on a shared file system. A line is a checksum, a
// case's number and its record. A line that does not check is passed over, and its case runs again.
const (
	journalsFolder = "journals"
	journalSuffix  = ".log"
	// syncInterval is the most that a power cut can cost. A killed process loses nothing.
	syncInterval = 200 * time.Millisecond
	// headerNumber takes the place of a case's number on a journal's first line.
	headerNumber  = 0
	maxRecordSize = 1 << 20
)

type journalHeader struct {
	Sweep   string `json:"sweep"`
	Shard   int    `json:"shard"`
	Shards  int    `json:"shards"`
	Version string `json:"kinetic"`
}

type journal struct {
	file *os.File
}

func (f *Folder) newJournal(header journalHeader) (*journal, error) {
	if err := os.MkdirAll(f.path(journalsFolder), 0o777); err != nil {
		return nil, err
	}
	name := time.Now().UTC().Format("20060102T150405.000Z-") + rand.Text()[:10] + journalSuffix
	file, err := os.OpenFile(f.path(journalsFolder, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	j := &journal{file}
	if err := errors.Join(j.write(headerNumber, header), file.Sync()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	safefile.SyncDir(f.path(journalsFolder))
	safefile.SyncDir(f.dir)
	return j, nil
}

func (j *journal) write(number int, value any) error {
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	body := fmt.Appendf(nil, "%d %s", number, encoded)
	line := fmt.Appendf(nil, "%08x %s\n", crc32.ChecksumIEEE(body), body)
	if len(line) > maxRecordSize {
		return fmt.Errorf("the result of case %d is larger than the limit of %d bytes", number, maxRecordSize)
	}
	_, err = j.file.Write(line)
	return err
}

func (j *journal) close() error { return errors.Join(j.file.Sync(), j.file.Close()) }

func parseLine(line []byte) (number int, payload []byte, ok bool) {
	sum, body, _ := bytes.Cut(bytes.TrimRight(line, "\r\n"), []byte(" "))
	if want, err := strconv.ParseUint(string(sum), 16, 32); err != nil || uint32(want) != crc32.ChecksumIEEE(body) {
		return 0, nil, false
	}
	digits, payload, _ := bytes.Cut(body, []byte(" "))
	number, err := strconv.Atoi(string(digits))
	return number, payload, err == nil && json.Valid(payload)
}

// Survey is what the journals hold.
type Survey struct {
	// Done says of each case whether it has a record.
	Done []bool
	// Shards is the number of shards in the latest sharded run, or 0.
	Shards int
	// versions are those of the programs that wrote the records.
	versions map[string]bool
}

// Survey reads the journals.
func (f *Folder) Survey() (*Survey, error) {
	return f.scan(func(int, []byte) error { return nil })
}

// scan calls keep with the first record of each case that has one.
func (f *Folder) scan(keep func(index int, record []byte) error) (*Survey, error) {
	entries, err := listFolder(f.path(journalsFolder))
	if err != nil {
		return nil, err
	}
	survey := &Survey{Done: make([]bool, f.Cases()), versions: map[string]bool{}}
	reader := bufio.NewReaderSize(nil, maxRecordSize)
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), journalSuffix) {
			continue
		}
		file, err := os.Open(f.path(journalsFolder, entry.Name()))
		if err != nil {
			return nil, err
		}
		reader.Reset(file)
		if err := errors.Join(f.scanJournal(file.Name(), reader, survey, keep), file.Close()); err != nil {
			return nil, err
		}
	}
	return survey, nil
}

func (f *Folder) scanJournal(path string, reader *bufio.Reader, survey *Survey, keep func(int, []byte) error) error {
	// Without its header nothing shows whose a journal is, so none of it counts.
	first, err := reader.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return err
	}
	var header journalHeader
	if number, payload, ok := parseLine(first); !ok || number != headerNumber || json.Unmarshal(payload, &header) != nil {
		return nil //nolint:nilerr // Damage only makes cases run again.
	}
	if header.Sweep != f.id {
		return refuse("%s belongs to another sweep; move it away", path)
	}
	if header.Shards > 1 && header.Shards <= MaxShards {
		survey.Shards = header.Shards
	}
	for {
		line, err := reader.ReadSlice('\n')
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case err != nil:
			return err
		}
		number, payload, ok := parseLine(line)
		if !ok || number < 1 || number > len(survey.Done) || survey.Done[number-1] {
			continue
		}
		survey.Done[number-1], survey.versions[header.Version] = true, true
		if err := keep(number-1, payload); err != nil {
			return err
		}
	}
}
