program heading;
begin
  writeln('Results');
  writeln;
  writeln('None yet')
end.
