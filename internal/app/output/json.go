package output

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"strconv"
)

// streamer is a JSON value that writes itself piece by piece, so that long arrays take no memory.
// A bufio.Writer keeps its first error, so only the last write need be checked.
type streamer interface {
	stream(w *bufio.Writer) error
}

func writeJSON(w io.Writer, value streamer) error {
	buffered := bufio.NewWriter(w)
	if err := value.stream(buffered); err != nil {
		return err
	}
	_ = buffered.WriteByte('\n')
	return buffered.Flush()
}

func streamValue(w *bufio.Writer, value any) error {
	if s, ok := value.(streamer); ok {
		return s.stream(w)
	}
	text, err := json.Marshal(value)
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}

// number is a float64 that JSON writes as null if it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// object is a JSON object that keeps its members in order.
type object []member

type member struct {
	name  string
	value any
}

func (o object) stream(w *bufio.Writer) error {
	_ = w.WriteByte('{')
	for i, m := range o {
		if i > 0 {
			_ = w.WriteByte(',')
		}
		_, _ = w.WriteString(strconv.Quote(m.name) + ":")
		if err := streamValue(w, m.value); err != nil {
			return err
		}
	}
	return w.WriteByte('}')
}

func (o object) MarshalJSON() ([]byte, error) {
	var text bytes.Buffer
	err := writeJSON(&text, o)
	return text.Bytes(), err
}

// list is a JSON array whose items are made as they are written.
type list struct {
	length int
	item   func(i int) any
}

func (l list) stream(w *bufio.Writer) error {
	_ = w.WriteByte('[')
	for i := range l.length {
		if i > 0 {
			_ = w.WriteByte(',')
		}
		if err := streamValue(w, l.item(i)); err != nil {
			return err
		}
	}
	return w.WriteByte(']')
}

// numbers is a list that makes no garbage, which would double the memory of a large run.
type numbers struct {
	length int
	at     func(i int) float64
}

func (n numbers) stream(w *bufio.Writer) error {
	text := []byte("[")
	for i := range n.length {
		if i > 0 {
			text = append(text, ',')
		}
		if v := n.at(i); finite(v) {
			text = strconv.AppendFloat(text, v, 'g', -1, 64)
		} else {
			text = append(text, "null"...)
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
		text = text[:0]
	}
	_, err := w.Write(append(text, ']'))
	return err
}

func (c Column) value(row int) any {
	switch {
	case c.Number != nil:
		return number(c.Number(row))
	case c.Truth != nil:
		return c.Truth(row)
	}
	return c.Text(row)
}

// byRow returns an object for each row.
func (t Table) byRow() list {
	return list{t.Rows, func(row int) any {
		var cells object
		for _, column := range t.Columns {
			cells = append(cells, member{column.Name, column.value(row)})
		}
		return cells
	}}
}

// byColumn returns an array for each column of a table of numbers.
func (t Table) byColumn() object {
	var columns object
	for _, column := range t.Columns {
		columns = append(columns, member{column.Name, numbers{t.Rows, column.Number}})
	}
	return columns
}
