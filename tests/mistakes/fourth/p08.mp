program walk;
var
  mm: integer;
  raining: boolean;
begin
  read(mm);
  raining := mm > 0;
  if !raining then
    writeln('go outside')
end.
