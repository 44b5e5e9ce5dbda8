package doctor

import (
	"time"

	"kaban/internal/say"
	"kaban/node/internal/https"
)

const day = 24 * time.Hour

func encryption(f Facts) verdict {
	if f.Safeguards.Err != nil {
		return unknown(f.Safeguards.Err)
	}
	getOne := say.Both("Set `acme-directory`, or `tls-certificate` and `tls-key`, in kaban.toml, and restart Kaban.",
		"kaban.toml に `acme-directory`（または `tls-certificate` と `tls-key`）を設定し、Kaban を再起動してください。")
	switch s := f.Safeguards.Value.HTTPS; s.Way {
	case https.ByACME, https.ByFiles:
		return certificate(s, f.Now)
	case https.ByAuthority:
		return found(Warning, say.Both("HTTPS is on, but each computer must install this installation's own authority.", "通信は暗号化されていますが、端末ごとに Kaban 独自の証明書を入れる必要があります。"), getOne)
	case https.ByProxy:
		return found(Warning, say.Both("HTTPS ends at a proxy, whose certificate Kaban cannot check.", "暗号化は中継サーバーが行っています。その証明書を、Kaban は確認できません。"),
			say.Both("Check that certificate, and that nobody can listen between the proxy and Kaban.", "その証明書の期限と、中継サーバーから Kaban までの経路が安全なことを確かめてください。"))
	case https.Local:
		return found(Warning, say.Both("There is no HTTPS, and only this machine can connect.", "通信は暗号化されていません。接続できるのは、このサーバー自身だけです。"),
			say.Both("To serve a school, set `listen`, `host-name` and `acme-directory` in kaban.toml.", "学校で使うには、kaban.toml に `listen`、`host-name`、`acme-directory` を設定してください。"))
	default:
		return found(Problem, say.Both("Passwords and records cross the network unencrypted.", "パスワードと記録が、暗号化されずに送られています。"),
			say.Both("Take `allow-plain-http` out. %s", "`allow-plain-http` の設定を消してください。%s", getOne))
	}
}

func certificate(s https.Standing, now time.Time) verdict {
	remedy := say.Both("Put a valid certificate for `host-name` in `tls-certificate` and `tls-key`.", "`host-name` に合う有効な証明書を、`tls-certificate` と `tls-key` のファイルに入れてください。")
	if s.Way == https.ByACME {
		remedy = say.Both("See that Kaban runs and reaches `acme-directory`, and that the authority reaches port 443 or `acme-dns-command` works. A restart tries again at once.",
			"Kaban から `acme-directory` に接続できること、認証局からポート443に届くこと（または `acme-dns-command` が動くこと）を確かめてください。再起動すると、すぐにやり直します。")
	}
	var cause []string
	if s.Problem != "" {
		cause = []string{s.Problem}
	}
	until := s.Expires.UTC().Format("2006-01-02 15:04 MST")
	switch {
	case s.Expires.IsZero():
		return found(Problem, say.Both("There is no certificate that browsers trust.", "ブラウザーが信頼する証明書がありません。"), remedy, cause...)
	case now.After(s.Expires) || now.Before(s.Begins):
		return found(Problem, say.Both("The certificate is not valid today; its end is %s.", "証明書が有効期間の外です（期限は %s）。", until), remedy, cause...)
	case s.Problem != "":
		return found(Problem, say.Both("The certificate lasts until %s, but needs replacing, which has not succeeded.", "証明書の期限は %s です。更新が必要ですが、できていません。", until), remedy, cause...)
	case s.Expires.Sub(now) < min(14*day, s.Expires.Sub(s.Begins)/4):
		return found(Warning, say.Both("The certificate ends soon, at %s.", "証明書の期限（%s）が近づいています。", until), remedy)
	}
	return fine(say.Both("HTTPS is on, with a certificate until %s.", "通信は暗号化されています。証明書の期限は %s です。", until))
}
