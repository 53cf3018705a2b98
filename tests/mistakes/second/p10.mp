var seats: integer;
begin
  read(seats);
  writeln('Seats booked: ', seats)
end.
