package settings

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"regexp"
	"strings"
	"sync"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/table"
)

// sources are the keys that take an expression or a table.
var sources = []string{"flux", "pressure", "initial", "kinetic"}

// tableCache reads each table once, for all the settings that derive from one another.
type tableCache struct {
	mutex  sync.Mutex
	loaded map[tableName]loadedTable
}

type tableName struct {
	path, key, columns string
	fields             int
}

type loadedTable struct {
	table.Profile
	repeatsEnd bool
	points     [][2]float64
	digest     string
	notes      []string
	err        error // is kept too, since a pipe cannot be read again
}

// table returns the table that a key names, for a model with the fields of m.
func (s Settings) table(key string, m kinetic.Model) (loadedTable, error) {
	fields := m.Fields()
	if key == "kinetic" {
		fields = LawFields(m)
	}
	columns, err := s.columns(key, len(fields))
	if err != nil {
		return loadedTable{}, err
	}
	c, name := s.tables, tableName{s.Text(key), key, strings.Join(columns, ","), len(fields)}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	t, ok := c.loaded[name]
	if !ok {
		t = name.read(table.Reader{Columns: columns}, fields)
		if stored := storedDigest(name.path); stored != "" && stored != t.digest {
			if literal := name.read(table.Reader{Columns: columns, Literal: true}, fields); literal.digest == stored {
				t = literal
				t.notes = []string{"this sweep goes on with its table as an earlier version read it, which may have " +
					"taken a header 0,1 for a point or left two columns swapped; to read it anew, use a new folder"}
			}
		}
		if c.loaded == nil {
			c.loaded = map[tableName]loadedTable{}
		}
		c.loaded[name] = t
	}
	if t.err != nil {
		return loadedTable{}, bad(key, "%v", t.err)
	}
	return t, nil
}

func (n tableName) read(reader table.Reader, fields []string) (t loadedTable) {
	var lists [][]float64
	if n.key == "initial" {
		t.Profile, t.notes, t.err = reader.Profile(n.path, fields)
		t.repeatsEnd = t.err == nil && t.RepeatsEnd()
		lists = append([][]float64{t.Domain[:]}, t.Fields...)
	} else {
		if n.key == "kinetic" {
			t.points, t.notes, t.err = reader.Shocks(n.path, fields[0], len(fields) > 1)
		} else {
			t.points, t.notes, t.err = reader.Points(n.path, fields[0], n.key)
		}
		for i := range t.points {
			lists = append(lists, t.points[i][:])
		}
	}
	t.digest = digest(lists)
	return t
}

var storedName = regexp.MustCompile(`([0-9a-f]{64})\.table$`)

// storedDigest returns the digest after which a sweep's copy of a table is named, or "" for any other file.
func storedDigest(path string) string {
	if match := storedName.FindStringSubmatch(path); match != nil {
		return DigestPrefix + match[1]
	}
	return ""
}

// columns returns the part of the columns key that is meant for one table. Where there is a table for the law
// and one for the data, it lists the law's columns and then the data's.
func (s Settings) columns(key string, fields int) ([]string, error) {
	const ofLaw = 2
	given, ofData := s.values["columns"].texts, 1+fields
	hasTwoTables := s.values["initial"].isFile && (s.values["flux"].isFile || s.values["pressure"].isFile)
	wanted, forBoth := ofLaw, given[:min(ofLaw, len(given))]
	if key == "initial" {
		wanted, forBoth = ofData, given[len(forBoth):]
	}
	switch {
	case given == nil:
		return nil, nil
	case len(given) == ofLaw+ofData:
		return forBoth, nil
	case hasTwoTables:
		return nil, bad("columns", "there are two tables, so give the law's %d columns and then the %d of initial",
			ofLaw, ofData)
	case len(given) != wanted:
		return nil, bad("columns", "the table for %s needs %d columns, not %d", key, wanted, len(given))
	}
	return given, nil
}

// loadTables returns the tables that a command reads, by their keys.
func (s Settings) loadTables(command Command) (map[string]loadedTable, error) {
	tables := map[string]loadedTable{}
	for _, name := range sources {
		if key, _ := Lookup(name); !s.values[name].isFile || key.Commands&command == 0 {
			continue
		}
		model, err := s.Model()
		if err != nil {
			return nil, err
		}
		if tables[name], err = s.table(name, model); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// DigestPrefix begins the digest of a table.
const DigestPrefix = "sha256:"

// digest identifies a table by its numbers, however the file spells them.
func digest(lists [][]float64) string {
	hash := sha256.New()
	var bits [8]byte
	for _, list := range lists {
		for _, v := range list {
			binary.LittleEndian.PutUint64(bits[:], math.Float64bits(v))
			hash.Write(bits[:])
		}
	}
	return DigestPrefix + hex.EncodeToString(hash.Sum(nil))
}

// Digests returns a checksum of the numbers in each table that a command reads, by its key.
func (s Settings) Digests(command Command) (map[string]string, error) {
	tables, err := s.loadTables(command)
	if len(tables) == 0 {
		return nil, err
	}
	digests := map[string]string{}
	for name, t := range tables {
		digests[name] = t.digest
	}
	return digests, nil
}
