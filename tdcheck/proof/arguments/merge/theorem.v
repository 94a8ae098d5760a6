(** * Merge by time, then a tail: a rule that ends each job first is within e at every position *)

Variable beta : R.
Hypothesis positive : 0 < beta.
Hypothesis shared : forall j, ok j -> rate j = beta.
Notation x := (1 + beta).
Hypothesis ends_first : forall j k now, ok j -> ok k -> 0 <= now -> lex (key j now) (key k now) ->
  finish k (release k) < finish j (begins j now) -> finish j (begins j now) <= x * now + alpha k.
Notation A i := (sum alpha (before ref i)).

(* Past the reference's time, no job that it has run is still to be released. *)
Lemma counting k i p : (k < n)%nat -> (i <= n)%nat -> C i < E (S k) ->
  part p (from own k) -> (forall j, In j p -> In j (before ref i)) ->
  forall j, In j p -> E (S k) - x * E k <= alpha j.
Proof.
  intros K I Past Left Done j J. destruct (own_step k K) as (O & End & Least).
  specialize (Done j J). pose proof (ok_ref _ _ Done) as O'. apply (ref_done i I) in Done.
  pose proof (ends_first _ j _ O O' (own_nonneg k ltac:(lia)) (Least j (part_in _ _ _ Left J))) as H.
  rewrite <- End in H. lra.
Qed.

Lemma at_most_mean d delta (p : list job) : 0 <= d <= INR (length p) ->
  (forall j, In j p -> 0 <= alpha j) -> (forall j, In j p -> delta <= alpha j) ->
  d * delta <= sum alpha p.
Proof. intros D N%sum_nonneg L%sum_le. rewrite sum_const in L. destruct (Rle_dec 0 delta); nra. Qed.

Lemma alpha_nonneg i j : In j (before ref i) -> 0 <= alpha j.
Proof. intros O%ok_ref%signs. lra. Qed.

Lemma rule_step k i : (k < i <= n)%nat -> C i < E (S k) ->
  (INR i - INR k) * (E (S k) - x * E k) <= A i.
Proof.
  intros H Past. destruct (left_over k i ltac:(lia)) as (p & _ & _ & Left & _ & Done & Size).
  eapply Rle_trans; [| apply (part_sum _ _ _ Done), alpha_nonneg].
  pose proof (le_INR k i ltac:(lia)).
  apply at_most_mean; [lra | eauto using alpha_nonneg, part_in |].
  apply (counting k i); eauto using part_in; lia.
Qed.

Lemma invariant i : (i <= n)%nat ->
  forall k, (k <= i)%nat -> beta * (INR i - INR k) * E k + A i <= C i.
Proof.
  induction i; intros I k K; [replace k with 0%nat by lia; cbn; lra |].
  destruct (Nat.eq_dec k (S i)) as [-> | K']; [pose proof (ref_done _ I); lra |].
  specialize (IHi ltac:(lia)). destruct (ref_done i ltac:(lia)) as [Work _].
  enough (beta * (INR i + 1 - INR k) * E k + A i <= x * C i).
  { destruct (ref_step i I) as (O & Free & _ & -> & ->).
    rewrite S_INR, sum_app. unfold finish. rewrite (shared _ O). simpl. nra. }
  destruct (Rle_lt_dec (E k) (C i)) as [Behind | Past]; [specialize (IHi k ltac:(lia)); nra |].
  destruct k; [change (E 0) with 0 in Past; lra |].
  pose proof (Rmult_le_compat_l beta _ _ ltac:(lra) (rule_step k i ltac:(lia) Past)).
  pose proof (Rmult_le_compat_l x _ _ ltac:(lra) (IHi k ltac:(lia))). rewrite S_INR. lra.
Qed.

Fixpoint series m := match m with O => 0 | S m' => series m' + x ^ m' end.

Lemma series_facts m : beta * series m = x ^ m - 1 /\ 0 <= series m <= INR m * x ^ m.
Proof.
  induction m; [simpl; lra |]. rewrite S_INR. simpl.
  pose proof (pow_R1_Rle x m ltac:(lra)). pose proof (pos_INR m).
  assert (0 <= INR m * x ^ m) by nra. nra.
Qed.

(* The jobs left are run no slower than if they all had the mean length. *)
Lemma tail i m : forall k p, (i <= n)%nat -> (k + S m <= n)%nat -> C i < E (S k) ->
  part p (from own k) -> (forall j, In j p -> In j (before ref i)) ->
  INR (S m) <= INR (length p) ->
  INR (S m) * E (k + S m) <= INR (S m) * x ^ S m * E k + series (S m) * sum alpha p.
Proof.
  induction m; intros k p I K Past Left Done Size;
    pose proof (counting k i p ltac:(lia) I Past Left Done) as Each;
    pose proof (at_most_mean _ _ p (conj (pos_INR _) Size)
      (fun j J => alpha_nonneg i j (Done j J)) Each) as Mean.
  - rewrite Nat.add_1_r. simpl in *. lra.
  - assert (exists j p', Permutation p (j :: p') /\ part p' (from own (S k)))
      as (j & p' & P & Left').
    { destruct (position own k) as (_ & _ & F); [rewrite same_size; lia |]. rewrite F in Left.
      apply part_cons in Left as [[r R] | [p' P]]; [| eauto].
      destruct p as [| j p']; [apply INR_le in Size; simpl in Size; lia |].
      exists j, p'. split; auto. exists (j :: r). rewrite R. apply Permutation_middle. }
    rewrite (Permutation_length P) in Size. cbn [length] in Size.
    pose proof (own_rises (S k) ltac:(lia)). rewrite (S_INR (S m)), ?(S_INR (length p')) in *.
    specialize (IHm (S k) p' I ltac:(lia) ltac:(lra) Left'
      ltac:(intros; apply Done; rewrite P; simpl; auto) ltac:(lra)).
    specialize (Each j ltac:(rewrite P; simpl; auto)). rewrite (sum_perm _ _ _ P) in *.
    replace (k + S (S m))%nat with (S k + S m)%nat by lia.
    pose proof (lt_0_INR (S m) ltac:(lia)) as M. destruct (series_facts (S m)) as (_ & G0 & G).
    set (l := S m) in *. clearbody l. simpl sum in *. simpl series. simpl pow.
    apply (Rmult_le_reg_l _ _ _ M). apply (Rmult_le_compat_l (INR l + 1)) in IHm; [| lra].
    apply (Rmult_le_compat_l (INR l * x ^ l - series l)) in Mean; [| lra].
    apply (Rmult_le_compat_l ((INR l + 1) * series l)) in Each; [lra | nra].
Qed.

Lemma last_before T i : 0 <= T < E i -> exists k, (k < i)%nat /\ E k <= T < E (S k).
Proof.
  induction i; intros H; [change (E 0) with 0 in H; lra |].
  destruct (Rle_lt_dec (E i) T); [exists i; split; [lia | lra] |].
  destruct IHi as (k & K & B); [lra |]. exists k. auto.
Qed.

(* exp is convex: Bernoulli's inequality for an exponent between 0 and 1. *)
Lemma bernoulli t : 0 <= t <= 1 -> Rpower x t <= 1 + t * beta.
Proof.
  intros T. unfold Rpower. pose proof (exp_pos (t * ln x)) as P.
  assert (Tangent : forall y, exp (t * ln x) * (1 + (y - t * ln x)) <= exp y).
  { intros y. replace y with (t * ln x + (y - t * ln x)) at 2 by ring. rewrite exp_plus.
    apply Rmult_le_compat_l, exp_ineq1_le. lra. }
  pose proof (Tangent 0) as T0. pose proof (Tangent (ln x)) as T1.
  rewrite exp_0 in T0. rewrite exp_ln in T1 by lra. nra.
Qed.

Lemma tail_end N : beta * (INR N - 1) < 1 <= beta * INR N ->
  forall L, (1 <= L < N)%nat -> INR N * (beta * INR L + x ^ L - 1) <= x ^ N * INR L.
Proof.
  intros H L R. destruct N as [| M]; [lia |]. rewrite S_INR in *.
  assert (Rises : series L * INR M <= series M * INR L).
  { assert (LM : (L <= M)%nat) by lia. clear H. induction LM as [| M LM IH]; [lra |].
    specialize (IH ltac:(lia)). destruct (series_facts M) as (_ & _ & G).
    pose proof (lt_0_INR M ltac:(lia)) as P. pose proof (pos_INR L). rewrite S_INR. simpl.
    apply (Rmult_le_reg_l _ _ _ P). nra. }
  assert (Small : x ^ M <= INR M + 1).
  { destruct M as [| [| M]]; [simpl in *; lra .. |]. rewrite <- Rpower_pow by lra.
    pose proof (power_le_e beta (INR (S (S M))) ltac:(lra) ltac:(lra) (pos_INR _)). pose proof exp_le_3.
    pose proof (pos_INR M). rewrite !S_INR in *. lra. }
  pose proof (lt_0_INR M ltac:(lia)) as P. pose proof (pos_INR L).
  apply (Rmult_le_compat_l (beta * (INR M + 1))) in Rises; [| nra].
  apply (Rmult_le_compat_l (INR L * (1 - beta * INR M))) in Small; [| nra].
  apply (Rmult_le_reg_l _ _ _ P). simpl pow. destruct (series_facts L) as [GL _].
  replace (x ^ L) with (beta * series L + 1) by lra. destruct (series_facts M) as [GM _].
  replace (x ^ M) with (beta * series M + 1) in * by lra. lra.
Qed.

(* The ratio covers a tail of L jobs. *)
Definition covers rho L := let u := beta * INR L in
  INR L <= INR n -> u < x -> u + x ^ L - 1 <= rho * u \/ x ^ L <= rho * u.

Theorem merge_tail rho : 1 <= rho -> (forall L, (1 <= L)%nat -> covers rho L) -> within rho own ref.
Proof.
  intros Rho Covers. apply every_position. intros i I. destruct (ref_done i I) as [Work _].
  destruct (Rle_lt_dec (E i) (C i)) as [| Past]; [nra |].
  destruct (last_before (C i) i ltac:(lra)) as (k & K & Behind & Next).
  destruct (left_over k i ltac:(lia)) as (p & _ & _ & Left & _ & Done & Size).
  pose proof (invariant i I k ltac:(lia)) as Inv. pose proof (rule_step k i ltac:(lia) Next) as Step.
  pose proof (part_sum _ _ _ Done (alpha_nonneg i)) as Less.
  assert (exists m, i = k + S m)%nat as [m M] by (exists (i - k - 1)%nat; lia).
  replace (INR i - INR k) with (INR (S m)) in * by (rewrite M, plus_INR; lra).
  pose proof (tail i m k p I ltac:(lia) Next Left (fun j => part_in _ _ j Done) Size) as Tail.
  rewrite <- M in Tail. assert (L1 : (1 <= S m)%nat) by lia. set (L := S m) in *. clearbody L.
  pose proof (le_INR _ _ L1) as L1'. simpl in L1'. destruct (series_facts L) as (G & G0 & _).
  assert (End : beta * INR L * E i <= beta * INR L * E k + (x ^ L - 1) * C i).
  { assert (S : sum alpha p <= C i - beta * INR L * E k) by lra.
    apply (Rmult_le_compat_l _ _ _ G0) in S.
    replace (x ^ L) with (beta * series L + 1) in * by lra. nra. }
  assert (Short : beta * (INR L - 1) < 1).
  { assert (Gap : (INR L - 1) * C i < INR L * E k) by nra.
    apply (Rmult_lt_compat_l beta) in Gap; [| lra]. nra. }
  apply (Rmult_le_reg_l (beta * INR L)); [nra |].
  apply (Rmult_le_compat_l (beta * INR L)) in Behind; [| nra].
  destruct (Covers L L1 (le_INR L n ltac:(lia)) ltac:(lra)) as [R | R];
    (apply (Rmult_le_compat_l (C i)) in R; lra).
Qed.

Theorem merge_short K rho : 1 <= rho /\ (1 <= beta * INR K \/ INR n <= INR K) ->
  Forall (covers rho) (seq 1 K) -> within rho own ref.
Proof.
  intros [Rho Few] Each. apply merge_tail; auto. intros L L1 N U.
  apply (proj1 (Forall_forall _ _) Each); auto. apply in_seq.
  enough (L < S K)%nat by lia. apply INR_lt. rewrite S_INR. destruct Few; nra.
Qed.

Theorem merge_at N : beta * (INR N - 1) < 1 <= beta * INR N ->
  within (x ^ N / (beta * INR N)) own ref.
Proof.
  intros H. assert (Rho : x ^ N / (beta * INR N) * (beta * INR N) = x ^ N) by (field; nra).
  set (rho := _ / _) in *. clearbody rho. pose proof (poly N beta positive).
  apply merge_tail; [apply (Rmult_le_reg_r (beta * INR N)); lra |]. intros L L1 _ U.
  assert (L < S N)%nat by (apply INR_lt; rewrite S_INR; nra).
  destruct (Nat.eq_dec L N) as [-> | Other]; [lra | left].
  pose proof (tail_end N H L ltac:(lia)) as T. rewrite <- Rho in T.
  apply (Rmult_le_reg_l (INR N)); [nra | lra].
Qed.

Lemma ceiling : exists N, INR N = ceil (1 / beta) /\ beta * (INR N - 1) < 1 <= beta * INR N.
Proof.
  assert (I : beta * (1 / beta) = 1) by (field; lra). destruct (archimed (- (1 / beta))).
  exists (Z.to_nat (1 - up (- (1 / beta)))). unfold ceil, floor.
  rewrite INR_IZR_INZ, Z2Nat.id by (apply le_IZR; rewrite minus_IZR; nra). rewrite minus_IZR. nra.
Qed.

Theorem merge_sharp : within (Rpower x (ceil (1 / beta)) / (beta * ceil (1 / beta))) own ref.
Proof. destruct ceiling as (N & <- & H). rewrite Rpower_pow by lra. now apply merge_at. Qed.

Theorem merge_power : within (Rpower x (1 / beta)) own ref.
Proof.
  destruct ceiling as (N & _ & H). apply (within_more _ _ (merge_at N H)).
  assert (I : beta * (1 / beta) = 1) by (field; lra).
  apply (Rmult_le_reg_r (beta * INR N)); [lra |].
  replace (_ / _ * _) with (x ^ N) by (field; nra). rewrite <- Rpower_pow by lra.
  replace (INR N) with (1 / beta + (INR N - 1 / beta)) at 1 by ring. rewrite Rpower_plus.
  apply Rmult_le_compat_l; [left; apply exp_pos |].
  pose proof (bernoulli (INR N - 1 / beta) ltac:(nra)). lra.
Qed.

Theorem merge_e : within (exp 1) own ref.
Proof.
  assert (I : beta * (1 / beta) = 1) by (field; lra).
  apply (within_more _ _ merge_power), power_le_e; nra.
Qed.
