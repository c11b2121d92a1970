-- The queue lock of Mellor-Crummey and Scott. An undefined thread is a null pointer.
const N: 7;
type
  Thread: scalarset(N);
  Step: enum { Resting, Enqueue, Look, Prepare, Attach, Spin, Critical, TryToLeave, AwaitSuccessor, HandOver };
  Cell: record step: Step; successor, predecessor: Thread; blocked: boolean; end;
var
  cells: array [Thread] of Cell;
  last: Thread;
  holders: 0..N;

startstate
  for t: Thread do undefine cells[t]; cells[t].step := Resting; cells[t].blocked := false; end;
  undefine last; holders := 0;
end;

ruleset t: Thread do alias c: cells[t] do
  rule c.step = Resting ==> undefine c.successor; c.step := Enqueue; end;
  rule c.step = Enqueue ==>
    if !isundefined(last) then c.predecessor := last; end;
    last := t; c.step := Look;
  end;
  rule c.step = Look ==>
    if isundefined(c.predecessor) then c.step := Critical; holders := holders + 1; else c.step := Prepare; end;
  end;
  rule c.step = Prepare ==> c.blocked := true; c.step := Attach; end;
  rule c.step = Attach ==> cells[c.predecessor].successor := t; undefine c.predecessor; c.step := Spin; end;
  rule c.step = Spin & !c.blocked ==> c.step := Critical; holders := holders + 1; end;
  rule c.step = Critical ==>
    assert holders = 1;
    holders := 0; c.step := isundefined(c.successor) ? TryToLeave : HandOver;
  end;
  rule c.step = TryToLeave ==>
    if last = t then undefine last; c.step := Resting; else c.step := AwaitSuccessor; end;
  end;
  rule c.step = AwaitSuccessor & !isundefined(c.successor) ==> c.step := HandOver; end;
  rule c.step = HandOver ==> cells[c.successor].blocked := false; c.step := Resting; end;
end; end;
