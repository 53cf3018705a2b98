program morning;
var who: string;
begin
  read(who);
  writeln('Good morning, ' + who)
end.
