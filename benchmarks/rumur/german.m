-- German's directory protocol with two data values: caches ask one home for shared or exclusive copies of a line.
const N: 6;
type
  Node: scalarset(N);
  Data: 0..1;
  Line: enum { Invalid, Shared, Exclusive };
  Request: enum { NoRequest, WantShared, WantExclusive };
  Order: enum { NoOrder, Invalidate, GrantShared, GrantExclusive };
  Cache: record
    line: Line; value: Data;
    request: Request;
    order: Order; orderValue: Data;
    acked: boolean; ackValue: Data;
    mustInvalidate, shares: boolean;
  end;
var
  caches: array [Node] of Cache;
  serving: Request;
  client: Node;
  granted: boolean;
  memory, newest: Data;
  copies: 0..N;

startstate
  for n: Node do clear caches[n]; end;
  serving := NoRequest; undefine client; granted := false; memory := 0; newest := 0; copies := 0;
end;

ruleset n: Node do alias c: caches[n] do
  ruleset d: Data do
    rule "store" c.line = Exclusive ==> c.value := d; newest := d; end;
  end;
  rule "ask for a shared copy" c.request = NoRequest & c.line = Invalid ==> c.request := WantShared; end;
  rule "ask for the only copy" c.request = NoRequest & c.line != Exclusive ==> c.request := WantExclusive; end;
  rule "take a request" serving = NoRequest & c.request != NoRequest ==>
    serving := c.request; client := n; c.request := NoRequest;
    for m: Node do caches[m].mustInvalidate := caches[m].shares; end;
  end;
  rule "recall a copy" c.order = NoOrder & c.mustInvalidate & (serving = WantExclusive | serving = WantShared & granted) ==>
    c.order := Invalidate; c.mustInvalidate := false;
  end;
  rule "give a copy up" c.order = Invalidate & !c.acked ==>
    c.order := NoOrder; c.acked := true;
    if c.line = Exclusive then c.ackValue := c.value; end;
    c.line := Invalid; c.value := 0;
  end;
  rule "take a copy back" c.acked & serving != NoRequest ==>
    if c.shares then copies := copies - 1; end;
    if granted then memory := c.ackValue; end;
    c.acked := false; c.shares := false; granted := false; c.ackValue := 0;
  end;
  rule "grant a shared copy" serving = WantShared & client = n & c.order = NoOrder & !granted ==>
    if !c.shares then copies := copies + 1; end;
    c.order := GrantShared; c.orderValue := memory; c.shares := true; serving := NoRequest; undefine client;
  end;
  rule "grant the only copy" serving = WantExclusive & client = n & c.order = NoOrder & !granted & copies = 0 ==>
    c.order := GrantExclusive; c.orderValue := memory; c.shares := true; copies := 1; granted := true;
    serving := NoRequest; undefine client;
  end;
  rule "receive a copy" c.order = GrantShared | c.order = GrantExclusive ==>
    assert c.orderValue = newest & (c.order = GrantShared | copies = 1);
    c.line := c.order = GrantShared ? Shared : Exclusive; c.value := c.orderValue; c.order := NoOrder; c.orderValue := 0;
  end;
end; end;
