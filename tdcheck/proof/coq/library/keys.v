(* Keys are compared as tuples. Any job with a least key may be picked. *)
Fixpoint lex (a b : list R) : Prop :=
  match a, b with x :: a', y :: b' => x < y \/ x = y /\ lex a' b' | _, _ => True end.
Definition least (key : job -> R -> list R) j others now :=
  Forall (fun k => lex (key j now) (key k now)) others.
