import { readFileSync } from 'node:fs';

export type FilingStatus = 'single' | 'joint' | 'separate' | 'head' | 'widow';
export const STATUSES: FilingStatus[] = ['single', 'joint', 'separate', 'head', 'widow'];
export type ByStatus<T = number> = Record<FilingStatus, T>;
export interface Bracket {
  upTo: number;
  rate: number;
}

const raw = JSON.parse(readFileSync(new URL('./data/law.json', import.meta.url), 'utf8'));

function build(p: any) {
  const by = <T>(f: (i: number) => T) => Object.fromEntries(STATUSES.map((s, i) => [s, f(i)])) as ByStatus<T>;
  const s = (name: string) => by<number>((i) => p[name][i]);
  const n = (name: string): number => p[name];
  return {
    fica: {
      ssRate: n('FICA_ss_trt_employer') + n('FICA_ss_trt_employee'),
      medicareRate: n('FICA_mc_trt_employer') + n('FICA_mc_trt_employee'),
      wageBase: n('SS_Earnings_c'),
      secaFloor: n('SECA_Earnings_thd'),
      additional: { rate: n('AMEDT_rt'), threshold: s('AMEDT_ec') },
    },
    income: {
      capitalLossLimit: s('Capital_loss_limitation'),
      businessLossLimit: s('ALD_BusinessLosses_c'),
      alimonyShare: n('AlimonyReceived_frac_in_AGI'),
      productionShare: 1 - n('ALD_DomesticProduction_hc'),
      benefits: {
        lower: s('SS_thd1'),
        upper: s('SS_thd2'),
        lowerShare: n('SS_percentage1'),
        upperShare: n('SS_percentage2'),
      },
    },
    exemption: {
      amount: n('II_em'),
      start: s('II_em_ps'),
      step: s('II_em_po_step_size'),
      rate: n('II_em_prt'),
    },
    standard: {
      basic: s('STD'),
      aged: s('STD_Aged'),
      dependent: n('STD_Dep'),
      dependentAddOn: n('STD_Dep_earned_add'),
      charity: s('STD_charity_ded_nonitemizers_max'),
    },
    senior: { amount: n('SeniorDed_c'), start: s('SeniorDed_ps'), rate: n('SeniorDed_prt') },
    itemized: {
      medicalFloor: n('ID_Medical_frt'),
      salt: {
        cap: s('ID_AllTaxes_c'),
        start: s('ID_AllTaxes_c_ps'),
        rate: n('ID_AllTaxes_c_po_rate'),
        floor: s('ID_AllTaxes_c_po_floor'),
      },
      charity: {
        floor: n('ID_Charity_frt'),
        noncashCap: n('ID_Charity_crt_noncash'),
        cap: n('ID_Charity_crt_all'),
      },
      misc: { floor: n('ID_Miscellaneous_frt'), share: 1 - n('ID_Miscellaneous_hc') },
      pease: { start: s('ID_ps'), rate: n('ID_prt'), cap: n('ID_crt') },
      reduction: { rate: n('ID_reduction_rate'), start: s('II_brk6') },
    },
    qbi: {
      rate: n('PT_qbid_rt'),
      threshold: s('PT_qbid_taxinc_thd'),
      gap: s('PT_qbid_taxinc_gap'),
      minIncome: n('PT_qbid_min_qbi'),
      minDeduction: n('PT_qbid_min_ded'),
    },
    brackets: by<Bracket[]>((i) =>
      [1, 2, 3, 4, 5, 6, 7].map((k) => ({ upTo: p[`II_brk${k}`][i], rate: p[`II_rt${k}`] })),
    ),
    gains: { zeroUpTo: s('CG_brk1'), midUpTo: s('CG_brk2'), midRate: n('CG_rt2'), topRate: n('CG_rt3') },
    amt: {
      exemption: s('AMT_em'),
      start: s('AMT_em_ps'),
      phaseOut: n('AMT_prt'),
      separateEnd: n('AMT_em_pe'),
      childAge: n('AMT_child_em_c_age'),
      child: n('AMT_child_em'),
      rate: n('AMT_rt1'),
      addOn: n('AMT_rt2_addon'),
      bracket: s('AMT_brk1'),
      medical: n('AMT_Medical_frt'),
    },
    niit: { rate: n('NIIT_rt'), threshold: s('NIIT_thd') },
    eitc: {
      byChildren: [0, 1, 2, 3].map((k) => ({
        rate: p.EITC_rt[k] as number,
        max: p.EITC_c[k] as number,
        phaseOut: p.EITC_prt[k] as number,
        start: p.EITC_ps[k] as number,
        jointAddOn: p.EITC_ps_addon_MarriedJ[k] as number,
      })),
      minAge: n('EITC_MinEligAge'),
      maxAge: n('EITC_MaxEligAge'),
      investmentLimit: n('EITC_InvestIncome_c'),
      separateEligible: p.EITC_sep_filers_elig as boolean,
      claim: { min: n('eitc_claim_prob_min'), scale: n('eitc_claim_prob_scale') },
    },
  };
}
export type Law = ReturnType<typeof build>;
export const lawFor = (year: number): Law => build(raw[year]);
