program title;
procedure banner;
begin
  writeln('==========')
end;
begin
  banner();
  writeln('Main menu')
end.
