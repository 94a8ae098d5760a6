(** * The last busy block: a rule that never idles needlessly ends within (1 + beta)^(n - 1) *)

Variable beta : R.
Hypothesis shared : forall j, ok j -> rate j = beta.
Notation x := (1 + beta).
Hypothesis busy : forall j k now, ok j -> ok k -> 0 <= now -> lex (key j now) (key k now) ->
  begins j now <= Rmax now (release k).

(* The block began at t. It holds the jobs p, and no job left is released sooner. *)
Lemma block k : (k < n)%nat -> exists t j p, 0 <= t /\ 0 <= beta /\ part (j :: p) (before own (S k)) /\
  (forall j', In j' (j :: p) \/ In j' (from own (S k)) -> t <= release j') /\
  E (S k) <= x ^ k * (x * t + sum alpha (j :: p)).
Proof.
  induction k as [k IH] using lt_wf_ind. intros K. destruct (own_step k K) as (O & End & Least).
  destruct (position own k) as (_ & Before & From); [now rewrite same_size |].
  pose proof (own_nonneg k ltac:(lia)) as Now. set (c := job_at own k) in *.
  assert (Soon := fun j J => busy c j _ O (ok_own k j (or_intror J)) Now (Least j J)).
  pose proof (signs c O) as Signs. unfold finish in End. rewrite (shared c O) in *.
  pose proof (pow_R1_Rle x k ltac:(lra)) as Power. rewrite End, Before. rewrite From in Soon.
  pose proof (begins_late _ _ _ _ _ both c (E k)).
  assert (Gap : k = 0%nat \/ E k < begins c (E k) \/ exists i, k = S i /\ begins c (E k) = E k).
  { destruct k; auto. right. destruct H; eauto. }
  apply or_assoc in Gap as [New | (i & -> & Same)].
  - exists (begins c (E k)), c, []. repeat split; try lra.
    + exists (before own k). apply Permutation_app_comm.
    + intros j J. assert (In j (c :: from own (S k))) as I by (simpl in *; tauto).
      pose proof (signs j (ok_own k j ltac:(rewrite From; auto))). apply Soon in I.
      destruct New as [-> |]; [change (E 0) with 0 in * |];
        unfold Rmax in I; destruct Rle_dec in I; lra.
    + simpl. assert (0 <= x * begins c (E k)) by nra. nra.
  - destruct (IH i) as (t & j & p & T & _ & [rest Part] & Late & Inv); [lia .. |].
    exists t, c, (j :: p). rewrite From in Late. repeat split; try lra.
    + exists rest. rewrite Part. apply (Permutation_app_comm _ [c]).
    + intros j' J. apply Late. simpl in *. tauto.
    + rewrite Same. apply (Rmult_le_compat_l x) in Inv; [| lra]. simpl in *. nra.
Qed.

Theorem last_block : 1 <= INR n -> makespan own <= Rpower x (INR n - 1) * makespan ref.
Proof.
  intros N%(INR_le 1). assert (exists k, n = S k) as [k K] by (exists (n - 1)%nat; lia).
  destruct (block k ltac:(lia)) as (t & j & p & T & B & [rest Part] & Late & Inv).
  assert (Run : part (j :: p) (before ref n)).
  { exists (rest ++ from own (S k)). rewrite app_assoc, <- Part, before_from.
    unfold before. rewrite firstn_all2 by now rewrite size_of_jobs. symmetry. apply both. }
  assert (Ok := fun j' J => ok_ref _ j' (part_in _ _ _ Run J)).
  pose proof (released_late (x * t) n (le_n _)) as Load. set (f := fun j => _) in Load.
  assert (Counted : sum alpha (j :: p) <= sum f (j :: p)).
  { apply sum_le. intros j' J. specialize (Late j' (or_introl J)).
    unfold f, step. rewrite (shared _ (Ok _ J)). destruct Rle_dec; nra. }
  assert (Less : sum f (j :: p) <= sum f (before ref n)).
  { apply part_sum; auto. intros j' J%ok_ref%signs. apply Rmult_le_pos; [apply step_range | lra]. }
  rewrite Rmax_right in Load.
  - rewrite !makespan_time, same_size. rewrite K in *. rewrite S_INR.
    replace (INR k + 1 - 1) with (INR k) by ring. rewrite Rpower_pow by lra.
    eapply Rle_trans; [exact Inv | apply Rmult_le_compat_l; [apply pow_le |]; lra].
  - assert (J : In j (j :: p)) by now left. specialize (Late j (or_introl J)).
    pose proof (proj2 (ref_done n (le_n _)) j (part_in _ _ _ Run J)) as Done.
    pose proof (signs j (Ok _ J)). unfold finish in Done. rewrite (shared _ (Ok _ J)) in Done. nra.
Qed.
