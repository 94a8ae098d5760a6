(** * Arithmetic: what the generated lemmas need to know of max, if, and division *)

Lemma max_facts a b : a <= Rmax a b /\ b <= Rmax a b /\
  (a < b \/ Rmax a b <= a) /\ (b < a \/ Rmax a b <= b).
Proof. unfold Rmax. destruct Rle_dec; lra. Qed.

Lemma min_facts a b : Rmin a b <= a /\ Rmin a b <= b /\
  (b < a \/ a <= Rmin a b) /\ (a < b \/ b <= Rmin a b).
Proof. unfold Rmin. destruct Rle_dec; lra. Qed.

Lemma if_facts {P} (test : {P} + {~ P}) (a b : R) :
  (~ P \/ (if test then a else b) = a) /\ (P \/ (if test then a else b) = b).
Proof. destruct test; auto. Qed.

Lemma inverse_facts a : (a = 0 \/ a * / a = 1) /\ (a <= 0 \/ 0 < / a) /\ (0 <= a \/ / a < 0).
Proof.
  pose proof (Rinv_r a). pose proof (Rinv_0_lt_compat a). pose proof (Rinv_lt_0_compat a). lra.
Qed.

Lemma sqrt_facts a : 0 <= sqrt a /\ (a < 0 \/ sqrt a * sqrt a = a).
Proof. pose proof (sqrt_pos a). pose proof (sqrt_sqrt a). lra. Qed.

Lemma whole_power a b j k : 0 < a -> b + INR j = INR k -> Rpower a b * a ^ j = a ^ k.
Proof. intros A H. now rewrite <- !Rpower_pow, <- Rpower_plus, H. Qed.

Lemma higher_power a b c k : c = b + INR k -> a <= 0 \/ Rpower a c = Rpower a b * a ^ k.
Proof. intros ->. destruct (Rle_lt_dec a 0); auto. right. now rewrite Rpower_plus, Rpower_pow. Qed.

Lemma opposite_power a b c k : b + c = INR k -> a <= 0 \/ Rpower a b * Rpower a c = a ^ k.
Proof.
  intros H. destruct (Rle_lt_dec a 0); auto. right. now rewrite <- Rpower_plus, H, Rpower_pow.
Qed.

Lemma power_le_e beta t : 0 <= beta -> beta * t <= 1 -> 0 <= t -> Rpower (1 + beta) t <= exp 1.
Proof.
  intros B H T. pose proof (exp_ineq1_le (ln (1 + beta))) as L. rewrite exp_ln in L by lra.
  assert (t * ln (1 + beta) <= 1) as [Less%exp_increasing | Same] by nra;
    unfold Rpower; rewrite ?Same; lra.
Qed.

Lemma below_e a b : a < 1 \/ 1 < (a - 1) * b \/ b < 0 \/ Rpower a b <= exp 1.
Proof. pose proof (power_le_e (a - 1) b) as H. replace (1 + (a - 1)) with a in H by ring. lra. Qed.

Lemma equal_arguments (f : R -> R -> R) a b a' b' : a <> a' \/ b <> b' \/ f a b = f a' b'.
Proof. destruct (Req_dec a a') as [-> |], (Req_dec b b') as [-> |]; auto. Qed.

Lemma equal_argument (f : R -> R) a a' : a <> a' \/ f a = f a'.
Proof. destruct (Req_dec a a') as [-> |]; auto. Qed.

Lemma weaker own ref rho bound : own <= rho * ref -> 0 <= ref -> rho <= bound -> own <= bound * ref.
Proof. nra. Qed.

Tactic Notation "cases" constr(P) ident(H) :=
  assert (H : P \/ ~ P) by (clear; lra); destruct H as [H | H].

Ltac unpack := intros; repeat match goal with H : _ /\ _ |- _ => destruct H end.

(* Use a lemma whose premises and conclusion are those of the goal, up to linear arithmetic. *)
Ltac use lemma :=
  let H := fresh in
  pose proof lemma as H;
  repeat match type of H with
    ?P -> _ => let p := fresh in
      assert (p : P) by (revert H; intros _; first [assumption | lra]); specialize (H p); clear p
  end;
  first [exact H | generalize H; clear; lra].
