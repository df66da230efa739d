/**
 * One pass of the tax model with no engine: a loop over typed arrays that calls each function in order. It calls the
 * 52 formulas that the three results need, as `derive` does.
 */
export function taxByHand(f, d, law, c) {
  const rows = c.MARS.length;
  const [payrollTax, taxBeforeCredits, eitc] = [1, 2, 3].map(() => new Float64Array(rows));
  const secaShare = f.secaShare(law);
  for (let i = 0; i < rows; i++) {
    const status = f.status(c.MARS[i]);
    const isDependent = f.isDependent(c.DSI[i]);
    const ageHead = c.age_head[i];
    const ageSpouse = c.age_spouse[i];
    const children = c.EIC[i];

    const headGross = f.headGross(c.e00200p[i], c.pencon_p[i]);
    const spouseGross = f.spouseGross(c.e00200s[i], c.pencon_s[i]);
    const headProfit = f.headSelfEmployed(c.e00900p[i], c.e02100p[i], c.k1bx14p[i]);
    const spouseProfit = f.spouseSelfEmployed(c.e00900s[i], c.e02100s[i], c.k1bx14s[i]);
    const profit = f.selfEmployed(headProfit, spouseProfit);
    payrollTax[i] = f.payrollTax(f.headWageTax(headGross, law), f.spouseWageTax(spouseGross, law));
    const headSeca = f.headSeca(headGross, headProfit, secaShare, law);
    const spouseSeca = f.spouseSeca(spouseGross, spouseProfit, secaShare, law);
    const seca = f.secaDeduction(f.selfEmploymentTax(headSeca, spouseSeca, profit, secaShare, law));
    const earned = f.earnedIncome(c.e00200p[i], c.e00200s[i], profit, seca);

    const gains = f.capitalGains(c.p22250[i], c.p23250[i], status, law);
    const investments = f.investmentIncome(c.e00300[i], c.e00600[i], gains, c.e01100[i]);
    const addedBack = f.addedBack(c.e03210[i], c.e03240[i], law);
    const adjustments = f.adjustments(seca, c.e03300[i], c.e03270[i], c.e03150[i], addedBack);
    const other = f.otherIncome(
      c.e00200[i],
      c.e00800[i],
      c.e01400[i],
      c.e01700[i],
      investments,
      c.e02100[i],
      c.e02300[i],
      c.e00900[i],
      status,
      law,
    );
    const provisional = f.provisionalIncome(other, c.e00400[i], c.e02400[i], adjustments, addedBack);
    const agi = f.agi(other, f.taxableBenefits(provisional, c.e02400[i], status, law), adjustments);
    const positiveAgi = f.positiveAgi(agi);
    const exemptions = f.exemptions(c.XTOT[i], isDependent, agi, status, law);

    const seniors = d.seniors(ageHead, ageSpouse, status);
    const standard = d.standardDeduction(
      status,
      isDependent,
      earned,
      seniors,
      c.blind_head[i],
      c.blind_spouse[i],
      c.e19800[i],
    );
    const medical = d.medical(c.e17500[i], positiveAgi);
    const salt = d.salt(c.e18400[i], c.e18500[i], positiveAgi, status);
    const charity = d.charity(c.e19800[i], c.e20100[i], positiveAgi);
    const misc = d.misc(c.e20400[i], positiveAgi);
    const gross = d.grossItemized(medical, salt, c.e19200[i], charity, misc);
    const pease = d.pease(gross, medical, agi, status);
    const deduction = f.deduction(true, d.itemizedDeduction(gross, pease, agi, exemptions, status), standard);

    const beforeQbi = f.incomeBeforeQbi(agi, deduction, exemptions, d.seniorDeduction(seniors, agi, status));
    const qbi = f.qbiDeduction(
      c.e00900[i],
      c.e02100[i],
      seca,
      c.e03300[i],
      c.e03270[i],
      beforeQbi,
      c.e00650[i],
      status,
      law,
    );
    const taxable = f.taxableIncome(beforeQbi, qbi);
    const preferred = f.preferredIncome(c.e00650[i], c.e01100[i]);
    const regular = f.regularTax(taxable, preferred, f.bracketTax(taxable, status, law), status, law);
    const amtIncome = f.amtIncome(true, agi, qbi, deduction, salt, misc, pease, medical, law);
    const amtBase = f.amtBase(amtIncome, status, ageHead, ageSpouse, earned, law);
    taxBeforeCredits[i] = f.taxBeforeCredits(
      regular,
      f.amt(amtBase, preferred, taxable, regular, status, law),
    );

    const schedule = f.eitcSchedule(children, earned, agi, status, law);
    const isOfAge = f.eitcAgeTest(children, ageHead, ageSpouse, status, law);
    const invested = f.eitcInvestmentIncome(c.e00400[i], c.e00300[i], c.e00600[i], gains);
    const isEligible = f.eitcEligible(isOfAge, isDependent, status, invested, law);
    eitc[i] = f.eitc(schedule, isEligible, children, c.credit_claim_urn[i], law);
  }
  return { payrollTax, taxBeforeCredits, eitc };
}
