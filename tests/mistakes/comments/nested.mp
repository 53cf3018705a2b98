program p;
var a: integer;
begin
  { not yet:
  a := 1; { the first }
  a := 2;
  }
  writeln(3)
end.
