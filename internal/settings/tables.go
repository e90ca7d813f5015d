package settings

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"sync"

	"github.com/nonclassical/kinetic/internal/table"
)

// tableCache reads each table once, for all the settings that derive from one another.
type tableCache struct {
	mutex  sync.Mutex
	loaded map[tableName]loadedTable
}

type tableName struct {
	path, key string
	fields    int
}

type loadedTable struct {
	table.Profile
	points [][2]float64
	digest string
}

func (c *tableCache) load(name tableName, read func() (loadedTable, error)) (loadedTable, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if t, ok := c.loaded[name]; ok {
		return t, nil
	}
	t, err := read()
	if err != nil {
		return loadedTable{}, bad(name.key, "%v", err)
	}
	if c.loaded == nil {
		c.loaded = map[tableName]loadedTable{}
	}
	c.loaded[name] = t
	return t, nil
}

func (c *tableCache) law(path, variable, key string) (loadedTable, error) {
	return c.load(tableName{path: path, key: key}, func() (loadedTable, error) {
		points, err := table.ReadPoints(path, variable, key)
		rows := make([][]float64, len(points))
		for i := range points {
			rows[i] = points[i][:]
		}
		return loadedTable{points: points, digest: digest(rows)}, err
	})
}

func (c *tableCache) profile(path string, fields []string) (loadedTable, error) {
	return c.load(tableName{path, "initial", len(fields)}, func() (loadedTable, error) {
		profile, err := table.ReadProfile(path, fields)
		return loadedTable{Profile: profile, digest: digest(append([][]float64{profile.Domain[:]}, profile.Fields...))}, err
	})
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
	var digests map[string]string
	for _, name := range []string{"flux", "pressure", "initial"} {
		if key, _ := Lookup(name); !s.values[name].isFile || key.Commands&command == 0 {
			continue
		}
		model, err := s.Model()
		if err != nil {
			return nil, err
		}
		var t loadedTable
		if name == "initial" {
			t, err = s.tables.profile(s.Text(name), model.Fields())
		} else {
			t, err = s.tables.law(s.Text(name), model.Fields()[0], name)
		}
		if err != nil {
			return nil, err
		}
		if digests == nil {
			digests = map[string]string{}
		}
		digests[name] = t.digest
	}
	return digests, nil
}
