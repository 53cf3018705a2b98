{ Solves the towers of Hanoi, and counts the moves through a var parameter. }
program hanoi;
var discs, total: integer;

procedure move(n: integer; source, target, spare: string; var count: integer);
begin
  if n > 0 then
  begin
    move(n - 1, source, spare, target, count);
    writeln(source, ' to ', target);
    count := count + 1;
    move(n - 1, spare, target, source, count)
  end
end;

begin
  read(discs);
  total := 0;
  move(discs, 'A', 'C', 'B', total);
  writeln(total, ' moves, ', total / discs, ' for each disc')
end.
