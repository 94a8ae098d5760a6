(* [up x] is the least whole number above x. *)
Definition floor x := IZR (up x) - 1.
Definition ceil x := - floor (- x).
