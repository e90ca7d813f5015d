package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/safefile"
)

// PageName is the file that holds the whole report.
const PageName = "index.html"

//go:embed page.html
var pageTemplate string

type page struct {
	Version, Backends string
	Orders            []int
	Sections          []section
	Conjecture        conjecture
}

type section struct {
	Finding
	Image template.URL
}

// Columns is the number of panels across the figure.
func (s section) Columns() int { return min(cmp.Or(s.columns, 2), len(s.panels)) }

// Write puts each finding's figure and data in an existing folder, and then the page, which needs no other file.
func Write(dir, version string, findings []Finding) error {
	p := page{Version: version, Backends: strings.Join(backendsOf(findings), ", "), Orders: allOrders, Conjecture: conjectureOf(findings)}
	var errs []error
	for _, f := range findings {
		s := section{Finding: f}
		if f.Err == nil {
			image, err := f.save(dir, version)
			s.Image = template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(image))
			errs = append(errs, err)
		}
		p.Sections = append(p.Sections, s)
	}
	if len(p.Conjecture) > 0 {
		errs = append(errs, safefile.Write(filepath.Join(dir, "conjecture.csv"), p.Conjecture.table().WriteCSV))
	}
	return errors.Join(append(errs, safefile.Write(filepath.Join(dir, PageName), p.write))...)
}

func (f Finding) save(dir, version string) (png []byte, err error) {
	source := fmt.Sprintf("kinetic %s reproduce %s, on %s. %s", version, f.Name, strings.Join(backendsOf([]Finding{f}), ", "), f.Method)
	var image bytes.Buffer
	if err := (plot.Figure{Title: f.Title, Panels: f.panels, Columns: f.columns, Source: source}).Render(&image, plot.PNG); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, f.Name)
	return image.Bytes(), errors.Join(safefile.WriteBytes(path+".png", image.Bytes()), safefile.Write(path+".csv", figureData(f.panels).WriteCSV))
}

// figureData has a row for each point that is drawn.
func figureData(panels []plot.Panel) output.Table {
	type place struct {
		panel  int
		series *plot.Series
		point  int
	}
	var rows []place
	for p := range panels {
		for s := range panels[p].Series {
			series := &panels[p].Series[s]
			for i := range min(len(series.X), len(series.Y)) {
				rows = append(rows, place{p, series, i})
			}
		}
	}
	return output.Table{Rows: len(rows), Columns: []output.Column{
		{Name: "panel", Number: func(row int) float64 { return float64(rows[row].panel + 1) }},
		{Name: "title", Text: func(row int) string { return panels[rows[row].panel].Title }},
		{Name: "series", Text: func(row int) string { return rows[row].series.Label }},
		{Name: "x_name", Text: func(row int) string { return panels[rows[row].panel].X.Label }},
		{Name: "y_name", Text: func(row int) string { return panels[rows[row].panel].Y.Label }},
		{Name: "x", Number: func(row int) float64 { return rows[row].series.X[rows[row].point] }},
		{Name: "y", Number: func(row int) float64 { return rows[row].series.Y[rows[row].point] }},
	}}
}

func (p page) write(w io.Writer) error {
	t, err := template.New(PageName).Funcs(template.FuncMap{
		"typeset": func(text string) template.HTML { return template.HTML(plot.HTML(text)) },
		"class": func(v Verdict) string {
			return map[Verdict]string{Holds: "holds", SchemeOnly: "scheme", DoesNotHold: "fails", Undecided: "undecided"}[v]
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}
