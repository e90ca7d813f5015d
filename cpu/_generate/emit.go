package main

// machine writes the instructions of one architecture. Vector registers go by their numbers.
type machine interface {
	load(from memory, to int)
	broadcast(from memory, to int)
	store(from int, to memory)
	zero(register int)
	emitFMA(v *value)
	emitSelect(v *value)
	emitPlain(v *value)
	comment(text string)
}

// memory is a number of bytes from an array's register or, with no array, from the first stack slot.
type memory struct {
	array  *array
	offset int
}

// emitter turns one row into instructions, and hands out the temporary registers.
type emitter struct {
	*placement
	machine machine
	bytes   int // of a vector

	constantSlots map[*value]int
	lineSlots     map[*line]int
	frameSlots    int

	emitting []*value
	phase    int
	left     map[*value]int // reads still to come in this row
	held     map[*value]int // the register that holds a value
	busy     []bool
	starved  bool
}

func newEmitter(m machine, p *placement) *emitter {
	e := &emitter{placement: p, machine: m, bytes: 8 * p.target.lanes}
	e.constantSlots, e.lineSlots = map[*value]int{}, map[*line]int{}
	for _, v := range p.constants {
		if _, ok := p.fixedRegs[v]; !ok || p.isLoadedAddend(v) {
			e.constantSlots[v] = e.frameSlots
			e.frameSlots++
		}
	}
	for _, l := range p.lines {
		if _, ok := p.lineRegs[l]; !ok && l.source.op != opLoad {
			e.lineSlots[l] = e.frameSlots
			e.frameSlots += p.slots(l)
		}
	}
	return e
}

func (e *emitter) frame(slot int) *memory { return &memory{offset: e.bytes * slot} }

func (e *emitter) address(a *array, offset int) *memory {
	return &memory{a, 8 * (offset + e.phase*a.stride)}
}

func (e *emitter) ring(l *line, age int) int {
	size := e.slots(l)
	return ((e.phase-age)%size + size) % size
}

// locate returns the register that holds v, or else its place in memory.
func (e *emitter) locate(v *value) (index int, place *memory) {
	if index, ok := e.held[v]; ok {
		return index, nil
	}
	if index, ok := e.fixedRegs[v]; ok {
		return index, nil
	}
	switch v.op {
	case opConstant, opLiteral:
		return 0, e.frame(e.constantSlots[v])
	case opPast:
		if first, ok := e.lineRegs[v.line]; ok {
			return first + e.ring(v.line, v.offset), nil
		}
		if slot, ok := e.lineSlots[v.line]; ok {
			return 0, e.frame(slot + e.ring(v.line, v.offset))
		}
		source := v.line.source
		return 0, e.address(source.array, source.offset-v.offset*source.array.stride)
	default:
		return 0, e.address(v.array, v.offset)
	}
}

func (e *emitter) inMemory(v *value) bool {
	_, place := e.locate(v)
	return place != nil
}

func (e *emitter) temporary() int {
	for index := e.used; index < len(e.busy); index++ {
		if !e.busy[index] {
			e.busy[index] = true
			return index
		}
	}
	e.starved = true
	return 0
}

// fetch brings v into a register, if it is not in one.
func (e *emitter) fetch(v *value) int {
	index, place := e.locate(v)
	if place != nil {
		index = e.temporary()
		e.held[v] = index
		e.machine.load(*place, index)
	}
	return index
}

// release counts a read of each argument, and frees the temporaries that are finished with.
func (e *emitter) release(args []*value) {
	for _, v := range args {
		e.left[v]--
		// A constant can be read from memory again, so it does not hold a register for later.
		if index, ok := e.held[v]; ok && (e.left[v] == 0 || invariant(v)) {
			e.busy[index] = false
			delete(e.held, v)
		}
	}
}

// home returns the register of the line that v feeds, directly or through a chain of sums.
func (e *emitter) home(v *value) (index int, ok bool) {
	if first, ok := e.lineRegs[v.line]; ok {
		return first + e.ring(v.line, v.age), true
	}
	for _, user := range e.emitting {
		addsTo := user.op == opFMA && user.args[2] == v || user.op == opAdd && user.args[0] == v
		if addsTo && e.left[v] == 1 && v.line == nil {
			return e.home(user)
		}
	}
	return 0, false
}

func (e *emitter) destination(v *value) int {
	if index, ok := e.home(v); ok {
		return index
	}
	return e.temporary()
}

// emitRow emits some values of the row that lies phase rows from the arrays' registers.
func (e *emitter) emitRow(phase int, values []*value) {
	e.emitting, e.phase, e.left, e.held = values, phase, map[*value]int{}, map[*value]int{}
	e.busy = make([]bool, e.target.registers)
	for _, v := range e.emitting {
		for _, arg := range v.args {
			e.left[arg]++
		}
	}
	e.machine.comment(rowStart)
	defer e.machine.comment(rowEnd)
	for _, v := range e.emitting {
		e.emit(v)
		if slot, ok := e.lineSlots[v.line]; ok && v.op != opPast {
			e.machine.store(e.fetch(v), *e.frame(slot + e.ring(v.line, 0)))
			if e.left[v] == 0 {
				e.left[v]++
				e.release([]*value{v})
			}
		}
	}
}

func (e *emitter) emit(v *value) {
	switch v.op {
	case opPast:
	case opLoad:
		if _, ok := e.lineRegs[v.line]; ok {
			e.held[v] = e.destination(v)
			e.machine.load(*e.address(v.array, v.offset), e.held[v])
		} else if e.left[v] > 1 && !invariant(v) {
			e.fetch(v)
		}
	case opBroadcast:
		e.held[v] = e.temporary()
		e.machine.broadcast(*e.address(v.array, v.offset), e.held[v])
	case opStore:
		e.machine.store(e.fetch(v.args[0]), *e.address(v.array, v.offset))
		e.release(v.args)
	case opFMA:
		e.machine.emitFMA(v)
	case opSelect:
		e.machine.emitSelect(v)
	default:
		e.machine.emitPlain(v)
	}
}

// spent reports whether this is the last read of a value that the row itself put in a register.
func (e *emitter) spent(v *value) bool {
	_, held := e.held[v]
	_, inRing := e.lineRegs[v.line]
	return held && e.left[v] == 1 && !inRing
}

// reusable reports whether v may be formed in the register of its argument x.
func (e *emitter) reusable(x, v *value) bool {
	home, hasHome := e.home(v)
	return e.spent(x) && (!hasHome || e.held[x] == home)
}

// prepare fills the registers and stack slots that the loop starts with. spread copies a constant into every lane.
func (e *emitter) prepare(spread func(v *value, to int)) {
	for _, v := range e.constants {
		index, inRegister := e.fixedRegs[v]
		if !inRegister {
			index = e.spare()
		}
		spread(v, index)
		if slot, ok := e.constantSlots[v]; ok {
			e.machine.store(index, *e.frame(slot))
		}
	}
	for _, v := range e.values {
		if index, ok := e.fixedRegs[v]; ok {
			e.machine.load(*e.address(v.array, v.offset), index)
		}
	}
	if !e.fillsItself() {
		e.zeroLines()
	}
}

// spare is a temporary register, and so free until the loop starts.
func (e *emitter) spare() int { return e.target.registers - 1 }

func (e *emitter) zeroLines() {
	for _, l := range e.lines {
		first, inRegisters := e.lineRegs[l]
		slot, onStack := e.lineSlots[l]
		if onStack {
			e.machine.zero(e.spare())
		}
		for i := range e.slots(l) {
			if inRegisters {
				e.machine.zero(first + i)
			} else if onStack {
				e.machine.store(e.spare(), *e.frame(slot + i))
			}
		}
	}
}

// emitWarmUp emits the rows before the first, if the kernel fills its own lines.
func (e *emitter) emitWarmUp() {
	if e.fillsItself() {
		for phase := -e.warmUp; phase < 0; phase++ {
			e.emitRow(phase, e.neededAt(phase))
		}
	}
}

// emitPeriod emits the body of the loop. leaveIfDone counts a row, and jumps out after the last.
func (e *emitter) emitPeriod(leaveIfDone func()) {
	for phase := range e.period {
		e.emitRow(phase, e.values)
		if phase < e.period-1 {
			leaveIfDone()
		}
	}
	if e.starved {
		panic("a kernel needs more registers than there are")
	}
}

// fits reports whether a row can be emitted with the registers that p leaves.
func fits(p *placement) bool {
	if p.used >= p.target.registers {
		return false
	}
	var e *emitter
	if p.target == neon {
		e = newARM(p).emitter
	} else {
		e = newTrialX86(p).emitter
	}
	e.emitRow(0, p.values)
	return !e.starved
}
