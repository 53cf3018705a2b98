program split;
var
  bill: float;
  people: integer;
begin
  read(bill, people);
  writeln(bill div people)
end.
