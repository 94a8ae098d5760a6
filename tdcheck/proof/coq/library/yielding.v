(* A job that yields to another comes after all those that yield to none; keys decide the rest. *)
Definition all {A} (P : A -> Prop) := fold_right (fun x rest => P x /\ rest) True.
Fixpoint each_with_rest (seen l : list job) :=
  match l with [] => [] | k :: l' => (k, seen ++ l') :: each_with_rest (k :: seen) l' end.
Definition least_free (yields : job -> job -> R -> Prop) (key : job -> R -> list R) j others now :=
  let free k rest := all (fun other => ~ yields k other now) rest in
  Forall (fun '(k, rest) =>
      free j others /\ ~ free k rest \/
      (free j others <-> free k rest) /\ lex (key j now) (key k now))
    (each_with_rest [j] others).
