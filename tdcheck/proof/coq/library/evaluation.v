(** * Evaluation at given numbers *)

Lemma if_yes {P} (test : {P} + {~ P}) (a b : R) : P -> (if test then a else b) = a.
Proof. now destruct test. Qed.

Lemma if_no {P} (test : {P} + {~ P}) (a b : R) : ~ P -> (if test then a else b) = b.
Proof. now destruct test. Qed.

Lemma size_of_jobs s : length (jobs_of s) = length s.
Proof. induction s; simpl; auto. Qed.

Lemma pick {A} k (x : A) r l : nth_error l k = Some x ->
  Permutation r (firstn k l ++ skipn (S k) l) -> Permutation (x :: r) l.
Proof.
  intros H ->. revert l H. induction k; intros [| y l] H; try easy; [now injection H as -> |].
  simpl. rewrite perm_swap. constructor. now apply IHk.
Qed.

Ltac settled t :=
  lazymatch t with
  | context [Rmax _ _] => fail | context [Rmin _ _] => fail
  | context [if _ then _ else _] => fail | _ => idtac
  end.

Ltac evaluate :=
  repeat match goal with
  | |- context [Rmax ?a ?b] => settled a; settled b;
      first [rewrite (Rmax_left a b) by lra | rewrite (Rmax_right a b) by lra]
  | |- context [Rmin ?a ?b] => settled a; settled b;
      first [rewrite (Rmin_left a b) by lra | rewrite (Rmin_right a b) by lra]
  | |- context [if ?test then ?a else ?b] => settled test;
      first [rewrite (if_yes test a b) by lra | rewrite (if_no test a b) by lra]
  end.

Ltac compute_all :=
  cbv -[Rplus Rminus Ropp Rmult Rdiv Rinv IZR pow Rmax Rmin Rle Rlt Rle_dec Rlt_dec not iff].

Ltac check :=
  compute_all; repeat first [apply Forall_cons | apply Forall_nil | apply conj | exact I];
  compute_all; evaluate; first [lra | lia].
