(* The series of 1/e alternates, so two of its partial sums enclose it. *)
Fixpoint inverse_factorial k :=
  match k with O => 1 | S k' => inverse_factorial k' / IZR (Z.of_nat k) end.

Lemma e_facts : 27182818284590 / 10000000000000 < exp 1 < 27182818284591 / 10000000000000.
Proof.
  assert (Term : forall k, inverse_factorial k = / INR (fact k)).
  { induction k; [simpl; lra |]. cbn [inverse_factorial].
    rewrite <- INR_IZR_INZ, IHk, fact_simpl, mult_INR. field.
    split; [apply INR_fact_neq_0 | now apply not_0_INR]. }
  assert (Sum : forall N, sum_f_R0 (tg_alt inverse_factorial) N = E1 (-1) N).
  { intros. apply sum_eq. intros. unfold tg_alt. rewrite Term. ring. }
  destruct (alternated_series_ineq inverse_factorial (exp (-1)) 9) as [Low High].
  - intros k. rewrite !Term. apply Rinv_le_contravar; [apply INR_fact_lt_0 |].
    apply le_INR, fact_le. lia.
  - intros d D. destruct (cv_speed_pow_fact 1 d D) as [N H]. exists N. intros k K%H.
    rewrite pow1 in K. now rewrite Term, <- (Rmult_1_l (/ _)).
  - intros d D. destruct (E1_cvg (-1) d D) as [N H]. exists N. intros. rewrite Sum. auto.
  - assert (One : exp 1 * exp (- (1)) = 1) by (rewrite <- exp_plus, Rplus_opp_r; apply exp_0).
    change (- (1)) with (-1) in One. pose proof (exp_pos 1) as P. unfold tg_alt in *. simpl in Low, High.
    apply (Rmult_le_compat_l (exp 1)) in Low, High; lra.
Qed.
