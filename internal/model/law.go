package model

import "github.com/nonclassical/kinetic/internal/formula"

// WithLaw implements Model.
func (m Cubic) WithLaw(law *formula.Formula) Model { return NewCubic(law, m.Eps, m.Beta) }

// WithLaw implements Model.
func (m CamassaHolm) WithLaw(law *formula.Formula) Model { return NewCamassaHolm(law, m.Eps, m.Beta) }

// WithLaw implements Model.
func (m Film) WithLaw(law *formula.Formula) Model { return NewFilm(law, m.Eps, m.Beta) }

// WithLaw implements Model.
func (m Fluid) WithLaw(law *formula.Formula) Model { return NewFluid(law, m.Eps, m.Beta) }
